/** Text that means something to HTML, JSON, Vega's expressions and Vega-Lite's field paths. */
export const AWKWARD = `</script><b>"a.b"['c']\\&`;

export const awkwardExperiment = {
  "m.mln": 't = 3\nP(t)\nW P(x)\n1 P("a.b[0]")',
  "odd.json": {
    title: AWKWARD,
    description: AWKWARD,
    models: [
      { file: "m.mln", name: `=${AWKWARD}` },
      { file: "m.mln", name: "-../../up" },
    ],
    params: { W: [-1, 1] },
    marginals: ['P("a.b[0]")'],
    figures: [
      {
        title: AWKWARD,
        caption: AWKWARD,
        x: "W",
        y: 'P("a.b[0]")',
        xLabel: AWKWARD,
        yLabel: AWKWARD,
      },
    ],
  },
};
