export const MARKUP = "<img src=x onerror=alert(1)>";
const ESCAPES = `</title></style></script></svg>&lt;"'><!--${MARKUP}`;

/** A problem with markup wherever a user's words can stand. */
export const HOSTILE = JSON.stringify({
  name: ESCAPES,
  description: ESCAPES,
  variables: { [MARKUP]: { min: 0, unit: ESCAPES }, b: [0, 1], c: [0, 1], kind: { levels: [MARKUP, ESCAPES] } },
  constraints: [`\`${MARKUP}\` + b + c == 1`, `\`${MARKUP}\` <= 2`],
  outputs: { [`${MARKUP}2`]: "b*c" },
});

export const HOSTILE_TITLE = ESCAPES;
