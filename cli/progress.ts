import cliProgress from "cli-progress";
import type { ProgressMeter } from "../experiments/run/run.js";
import { tell } from "./output.js";

const { Format, SingleBar } = cliProgress;
const SECONDS_BETWEEN_LINES = 10;

/** A bar with the time remaining on a terminal, and a few plain lines in a log. */
export function showProgress(name: string, total: number, alreadyDone: number): ProgressMeter {
  if (process.stderr.isTTY) {
    const format = "{bar} {value}/{total} cells, {eta_formatted} left";
    const bar = new SingleBar({
      format,
      stream: process.stderr,
      etaBuffer: 200,
      etaAsynchronousUpdate: true,
      linewrap: true,
      barsize: 30,
      // Before the first cell ends, the estimate is not a number.
      formatTime: (time, options, round) =>
        Number.isFinite(time) ? Format.TimeFormat(time, options, round) : "?",
    });
    tell(name);
    bar.start(total, alreadyDone);
    return { advance: () => bar.increment(), stop: () => bar.stop() };
  }
  let done = alreadyDone;
  let lastLine = { time: Date.now(), done };
  const line = (): void => tell(`${name}: ${done}/${total} cells`);
  line();
  return {
    advance() {
      done++;
      // At most a hundred lines, however long the run.
      if (
        Date.now() - lastLine.time < 1000 * SECONDS_BETWEEN_LINES ||
        done - lastLine.done < total / 100
      ) {
        return;
      }
      lastLine = { time: Date.now(), done };
      line();
    },
    stop: () => undefined,
  };
}
