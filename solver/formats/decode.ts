import { counted, InputError, type Source, UnsupportedError } from "../support/errors.js";

/** Windows-1252 from 0x80 to 0x9F. Some Node versions decode that label as Latin-1. */
const WINDOWS_1252 = "€\x81‚ƒ„…†‡ˆ‰Š‹Œ\x8dŽ\x8f\x90‘’“”•–—˜™š›œ\x9džŸ";

/** The text of a file saved as UTF-8, UTF-16 or Windows-1252. */
export function decodeText(bytes: Uint8Array, file = "input"): string {
  const encoding = wideEncoding(bytes) ?? "utf-8";
  let text: string;
  try {
    text = new TextDecoder(encoding, { fatal: true }).decode(bytes);
  } catch {
    if (encoding !== "utf-8") throw new InputError(`${file}: broken UTF-16; save it as UTF-8`);
    text = decodeWindows1252(bytes, file);
  }
  if (text.includes("\0")) {
    throw new InputError(`${file}: this is not text in UTF-8, UTF-16 or Windows-1252`);
  }
  return text;
}

/** UTF-16 shows in its byte-order mark, or in the zero half of its first character. */
function wideEncoding([first, second]: Uint8Array): string | undefined {
  if ((first === 0xff && second === 0xfe) || (first > 0 && second === 0)) return "utf-16le";
  if ((first === 0xfe && second === 0xff) || (first === 0 && second > 0)) return "utf-16be";
  return undefined;
}

function decodeWindows1252(bytes: Uint8Array, file: string): string {
  // In a file that mixes the two, one accented name would be read as two individuals.
  const asUtf8 = new TextDecoder("utf-8", { ignoreBOM: true }).decode(bytes);
  if (/[À-ɏ]|^\ufeff/.test(asUtf8.replace(/(^|\s)\/\/.*/g, ""))) {
    // Pairs of bytes in an East Asian code page can be UTF-8 by chance, but the others come in runs.
    const isDoubleByte =
      /\ufffd\P{ASCII}|\P{ASCII}\ufffd/u.test(asUtf8) && !asUtf8.startsWith("\ufeff");
    const reason = isDoubleByte
      ? "it is in a code page such as CP949, GBK or Shift JIS"
      : "it mixes UTF-8 with another encoding";
    throw new InputError(`${file}: ${reason}; save it as UTF-8`);
  }
  return new TextDecoder("latin1")
    .decode(bytes)
    .replace(/[\x80-\x9f]/g, (character) => WINDOWS_1252[character.charCodeAt(0) - 0x80]);
}

/** Text with one spelling for line ends and accents, and without invisible marks. */
export function toSource(text: string, file: string, limit: number): Source {
  if (typeof text !== "string") throw new InputError(`${file}: expected text`);
  if (text.length > limit) {
    throw new UnsupportedError(
      `${file}: it is longer than the limit of ${counted(limit, "character")}; use a part of it`,
    );
  }
  const plain = text.replace(/[\ufeff\u200b]/g, "").replace(/\r+\n|[\r\x85\u2028\u2029]/g, "\n");
  // eslint-disable-next-line no-control-regex -- Ctrl-Z ends files from DOS tools.
  return { file, text: plain.replace(/\x1a\s*$/, "").normalize("NFC") };
}
