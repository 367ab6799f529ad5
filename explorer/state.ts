import { METHOD_NAMES, type MethodName } from "../solver/index.js";

/** A parameter's value, and the range of its slider and curve. */
export interface Setting {
  readonly value: number;
  readonly from: number;
  readonly to: number;
}

/** A bundled model, with the ranges that the bundled experiments give its parameters. */
export interface Preset {
  readonly name: string;
  readonly text: string;
  readonly params: Readonly<Record<string, Setting>>;
}

/** All that the page shows follows from this. */
export interface PageState {
  readonly text: string;
  readonly evidence: string;
  readonly query: string;
  /** Undefined for the sizes that the model declares. */
  readonly domain: number | undefined;
  readonly params: ReadonlyMap<string, Setting>;
  /** The parameter on the x axis, or `DOMAIN`. */
  readonly along: string;
  readonly methods: readonly MethodName[];
  readonly marginal: string;
  /** Whether log Z is drawn as its distance from the best upper bound. */
  readonly relative: boolean;
}

/** No parameter can have this name. */
export const DOMAIN = "domain size";
export const LARGEST_DOMAIN = 1_000_000;
export const USUAL_SETTING: Setting = { value: 0, from: -5, to: 5 };
const USUAL_METHODS: MethodName[] = ["ltrw-l", "ltrw-ce", "lbp"];
export const LARGEST_WEIGHT = 1e9;

export function presetState(
  { text, params }: Preset,
  methods: readonly MethodName[] = USUAL_METHODS,
): PageState {
  return {
    text,
    evidence: "",
    query: "",
    domain: undefined,
    params: new Map(Object.entries(params)),
    along: "",
    methods,
    marginal: "",
    relative: false,
  };
}

export function isSetting({ value, from, to }: Setting): boolean {
  return [value, from, to].every((number) => Math.abs(number) <= LARGEST_WEIGHT) && from < to;
}

export function isDomain(size: number): boolean {
  return Number.isInteger(size) && size >= 1 && size <= LARGEST_DOMAIN;
}

export function toFragment(state: PageState, presets: readonly Preset[]): string {
  const { text, evidence, query, domain, params, along, methods, marginal, relative } = state;
  const preset = presets.find((bundled) => bundled.text === text);
  const optional = Object.entries({
    evidence,
    query,
    domain: domain ?? "",
    along,
    marginal,
    relative: relative ? 1 : "",
  });
  return new URLSearchParams([
    preset ? ["model", preset.name] : ["text", text],
    ["methods", methods.join()],
    ...[...params].map(([name, { value, from, to }]) => ["param", [name, value, from, to].join()]),
    ...optional.flatMap(([key, value]) => (value === "" ? [] : [[key, String(value)]])),
  ]).toString();
}

/** Anyone can write a link. Its texts stay texts, and whatever else does not fit gives way to the default. */
export function fromFragment(fragment: string, presets: readonly Preset[]): PageState {
  const fields = new URLSearchParams(fragment.replace(/^#/, ""));
  const named = (name: string | null): Preset | undefined =>
    presets.find((preset) => preset.name === name);
  const usual = presetState(named(fields.get("model")) ?? presets[0]);
  const settings = fields.getAll("param").flatMap((field): [string, Setting][] => {
    const [name, ...numbers] = field.split(",");
    const [value, from, to] = numbers.map(Number);
    return isSetting({ value, from, to }) ? [[name, { value, from, to }]] : [];
  });
  const domain = Number(fields.get("domain"));
  const methods = fields.get("methods")?.split(",") ?? usual.methods;
  return {
    text: fields.get("text") ?? usual.text,
    evidence: fields.get("evidence") ?? "",
    query: fields.get("query") ?? "",
    domain: isDomain(domain) ? domain : undefined,
    params: new Map([...(fields.has("text") ? [] : usual.params), ...settings]),
    along: fields.get("along") ?? "",
    methods: METHOD_NAMES.filter((method) => methods.includes(method)),
    marginal: fields.get("marginal") ?? "",
    relative: fields.has("relative"),
  };
}
