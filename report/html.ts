/** Markup that is safe to put in a page as it is. */
export interface Html {
  readonly markup: string;
}

type Content = string | Html | undefined | readonly Content[];

/** A template in which every string that is put in stays text. */
export function markup(parts: TemplateStringsArray, ...contents: Content[]): Html {
  return { markup: parts.reduce((all, part, i) => all + toMarkup(contents[i - 1]) + part) };
}

function toMarkup(content: Content): string {
  if (content === undefined) return "";
  if (typeof content === "string") {
    return content.replace(/[&<>"']/g, (character) => `&#${character.charCodeAt(0)};`);
  }
  return "markup" in content ? content.markup : content.map(toMarkup).join("");
}

/** A whole page, under a Content Security Policy if it is given one. */
export function htmlPage(title: string, style: Content, body: Html, policy?: string): string {
  return markup`<!doctype html>
<html lang="en">
<head>
<meta charset="utf-8">
<meta name="viewport" content="width=device-width, initial-scale=1">
${policy && markup`<meta http-equiv="Content-Security-Policy" content="${policy}">\n`}<link rel="icon" href="data:,">
<title>${title}</title>
<style>${style}</style>
</head>
<body>
${body}
</body>
</html>
`.markup;
}

/** Data for a script element, which no text in it can close. */
export function jsonMarkup(value: unknown): Html {
  return { markup: JSON.stringify(value).replaceAll("<", "\\u003c") };
}

/** Our own or a library's code, for a script element that no string in it can close. */
export function scriptMarkup(code: string): Html {
  return { markup: code.replace(/<(\/script|!--)/gi, "\\x3c$1") };
}
