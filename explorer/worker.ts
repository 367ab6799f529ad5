import { answers } from "./answers.js";
import type { News, Reply, Request } from "./protocol.js";
import { messageOf, Workbench } from "./workbench.js";

/** Milliseconds of work between two looks for a later request. */
const STRETCH = 15;

let workbench: Workbench | undefined;
let latest = 0;

addEventListener("message", ({ data }: MessageEvent<Request>) => void serve(data));

async function serve({ id, state }: Request): Promise<void> {
  const reply = (news?: News): void => postMessage({ id, news } satisfies Reply);
  latest = id;
  reply();
  try {
    await pause();
    if (id !== latest) return;
    if (!workbench?.isFor(state)) workbench = new Workbench(state);
    let since = performance.now();
    for await (const news of answers(workbench, state)) {
      reply(news);
      if (performance.now() - since < STRETCH) continue;
      await pause();
      if (id !== latest) return;
      since = performance.now();
    }
  } catch (error) {
    reply({ error: messageOf(error) });
  }
  reply({ done: true });
}

function pause(): Promise<void> {
  return new Promise((resolve) => setTimeout(resolve));
}
