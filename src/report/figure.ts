// A plot with its words, which the page and the report each lay out in their own way.

export interface View {
  document: Document;
  width: number;
  /** Which of a figure's `choices` to draw. */
  chosen: readonly string[];
  /** Which of its `steps` or `views`. */
  step: number;
}

export interface Figure {
  title: string;
  caption: string;
  /** It may share a line with its neighbour. */
  half: boolean;
  /** The names of the quantities that it can show, if there are more than two. */
  choices?: string[];
  /** What each of its steps shows, if it has steps. */
  steps?: string[];
  /** The names of its alternatives, if it has any. Paper gets the first. */
  views?: string[];
  draw(view: View): Element;
}
