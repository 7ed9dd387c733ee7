// The second step: the table as it was understood, in which each control makes one correction.
import { get, make } from "./dom.js";
import type { Choice, Grid, Problem, Run, Thing, View } from "./types.js";

type Correct = (run: Run) => void;

export function showView(view: View, correct: Correct) {
  const button = ({ label, run }: Choice) => make("button", { onclick: () => correct(run) }, label);
  const problem = ({ text, full, remedies }: Problem) =>
    make(
      "li",
      {},
      make("p", {}, text),
      ...remedies.map(button),
      make("details", {}, make("summary", {}, "The message as the installed program gives it"), full),
    );
  const undoing = ({ label, run }: Choice) =>
    make(
      "li",
      {},
      `${label}. `,
      make("button", { onclick: () => correct(run), ariaLabel: `Undo: ${label}` }, "Undo"),
    );

  get("summary").replaceChildren(...view.summary.map((line) => make("p", {}, line)));
  get("doubt-heading").textContent = view.refused
    ? "The file could not be read yet"
    : "The file may have been misread";
  fill("doubts", view.problems.map(problem));
  fill("notes", view.notes.map(problem));
  fill("settings", view.settings.map(undoing));
  fill("turning", view.turning.map(button));
  fill(
    "values",
    view.values.map((value) =>
      make(
        "li",
        {},
        make("span", {}, `“${value.name}” (${value.times}) means `),
        menu(value, `“${value.name}” means`, correct),
      ),
    ),
  );
  fill("grid", view.table ? grid(view.table, correct) : []);
  get("seats").value = String(view.seats ?? "");
  get("save-recipe").disabled = view.refused;
}

/** A part of the page that has nothing to show is hidden. */
function fill(id: string, children: Node[]) {
  get(id).replaceChildren(...children);
  get(`${id}-box`).hidden = !children.length;
}

function menu(thing: Thing, label: string, correct: Correct): HTMLSelectElement {
  const others = thing.choices.filter((choice) => choice.label !== thing.now);
  const options = [thing.now, ...others.map((choice) => choice.label)].map((text) =>
    make("option", {}, text),
  );
  const select = make("select", { ariaLabel: label, name: label }, ...options);
  select.onchange = () => correct(others[select.selectedIndex - 1]?.run ?? []);
  return select;
}

function grid(table: Grid, correct: Correct): Node[] {
  const heading = (thing: Thing, scope: string) =>
    make("th", { scope }, make("span", {}, thing.name), menu(thing, `${thing.name} holds`, correct));
  const part = table.whole ? "" : " Only its beginning, its end and what is unusual are shown.";
  const rows = table.rows.map((row) =>
    make(
      "tr",
      { className: row.now === "votes" ? "" : "other" },
      heading(row, "row"),
      ...row.cells.map((cell, c) =>
        make("td", { className: /vote/.test(table.columns[c]?.now ?? "") ? "" : "other" }, cell),
      ),
    ),
  );
  get("grid-size").textContent = `The table has ${table.size}.${part}`;
  return [
    make("thead", {}, make("tr", {}, make("td"), ...table.columns.map((column) => heading(column, "col")))),
    make("tbody", {}, ...rows),
  ];
}
