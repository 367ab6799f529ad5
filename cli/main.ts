#!/usr/bin/env node
import { guardStreams } from "./output.js";
import { supervise } from "./supervisor.js";

/** These keep their thread busy, so they get one of their own. */
const SOLVING = ["query", "bounds", "map", "infer", "learn", "export"];

const words = process.argv.slice(2);
guardStreams();
if (SOLVING.includes(words[0]) && !words.some((word) => /^(-h|--help)$/.test(word))) {
  supervise(new URL("./program.js", import.meta.url), words);
} else await import("./program.js");
