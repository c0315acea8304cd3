import { fill, h } from "../kit/dom.js";
import { button, card, heading, note, titled } from "../kit/elements.js";
import { checkField, field, jsonField, listField, sideBySide, textField } from "../kit/fields.js";
import { counted, number } from "../kit/format.js";
import { form, withoutNulls } from "../kit/forms.js";
import { table } from "../kit/lists.js";

const COUNTS = {
  organizationsCreated: "New organizations",
  organizationsUpdated: "Changed organizations",
  membersCreated: "New members",
  membersUpdated: "Changed members",
  unchanged: "Unchanged",
};
const WRITING = ["members.create", "members.edit", "organizations.create", "organizations.edit"];

export default function importPage(place) {
  return [
    heading(
      "Import and export",
      "Bring organizations and members in from a file, or take them out.",
    ),
    WRITING.some(place.can) && importer(place),
    place.can("members.view") && exporter(place),
  ];
}

function importer(place) {
  const outcome = h(".view", { "aria-live": "polite" });
  const chooser = h("input", {
    type: "file",
    required: true,
    accept: ".csv,.tsv,.txt,.xlsx,.json",
  });
  let edits = 0;

  async function run(input, dryRun) {
    const { report } = await place.api.change(
      "directoryImport { report { applied organizationsCreated organizationsUpdated membersCreated membersUpdated unchanged readAs ignoredColumns problems { row column message } warnings { row column message } } }",
      { ...input, dryRun },
    );
    return report;
  }

  // What is applied is the very content that was previewed, even if the file changes on disk.
  async function preview(values) {
    const [file] = chooser.files;
    const editsBefore = edits;
    const input = { ...withoutNulls(values), fileName: file.name, content: await base64(file) };
    const report = await run(input, true);
    const apply = async () => fill(outcome, reportView(await run(input, false)));
    if (edits === editsBefore)
      fill(
        outcome,
        reportView(report, button(`Import into ${place.tenant.name}`, apply, { look: "primary" })),
      );
  }

  const fields = [
    field("content", "File", chooser, () => null, {
      hint: "CSV, TSV, XLSX or JSON, with a row for each organization or person.",
    }),
    checkField("createOrganizations", "Create the organizations that people's rows name", false),
    h("details.options", h("summary", "How to read the file"), h(".fields", readingFields())),
  ];
  const element = form({ fields, submit: preview, label: "Preview" });
  element.addEventListener("input", () => {
    edits += 1;
    fill(outcome);
  });
  return [
    card({ title: "Import", lead: "You see what would change before anything does." }, element),
    outcome,
  ];
}

const readingFields = () => [
  sideBySide(
    textField("sheet", "Sheet", { hint: "Of a workbook with several." }),
    textField("encoding", "Encoding", { hint: "Such as cp1252." }),
    textField("pathSeparator", "Path separator", { hint: "Such as / or >." }),
  ),
  sideBySide(
    listField("levels", "Level columns", {
      rows: 2,
      parse: lines,
      hint: "Their headers from the top, one a line.",
    }),
    listField("emptyValues", "Texts that mean empty", {
      rows: 2,
      parse: lines,
      hint: "Such as n/a, one a line.",
    }),
  ),
  jsonField(
    "columns",
    "Columns",
    {},
    'Headers that are not recognized, such as {"code": "Unit ID"}.',
  ),
  checkField("orphansAsRoots", "Make a row with an unknown parent a root", false),
];

const lines = (text) => text.match(/\S(.*\S)?/g);

function base64(file) {
  return new Promise((resolve, reject) => {
    const reader = new FileReader();
    reader.onload = () => resolve(reader.result.split("base64,")[1] ?? "");
    reader.onerror = () => reject(new Error(`${file.name} could not be read. Choose it again.`));
    reader.readAsDataURL(file);
  });
}

function reportView(report, applyButton) {
  const { applied, problems, warnings, readAs, ignoredColumns } = report;
  const figure = ([key, label]) => h(".figure", titled(number(report[key]), label));
  const remarks = (label, rows) =>
    rows.length > 0 &&
    table({
      label,
      rows,
      columns: {
        Row: ({ row }) => row,
        Column: ({ column }) => column,
        [label]: ({ message }) => message,
      },
    });
  return card(
    { title: applied ? "Imported" : "Preview", actions: !problems.length && applyButton },
    h(
      ".fields.padded",
      verdict(report),
      !problems.length && h(".figures", Object.entries(COUNTS).map(figure)),
      ignoredColumns.length > 0 &&
        note("warn", `Columns that were not read: ${ignoredColumns.join(", ")}`),
      readAs.length > 0 &&
        h(
          "details.options",
          h("summary", "How the file was read"),
          readAs.map((line) => h("p.muted", line)),
        ),
    ),
    remarks("Problem", problems),
    remarks("Warning", warnings),
  );
}

function verdict({ applied, problems }) {
  if (problems.length)
    return note("bad", `The file has ${counted(problems.length, "problem")}. Nothing is imported.`);
  return applied ? note("good", "The file is imported.") : note("info", "Nothing has changed yet.");
}

function exporter({ api, tenant }) {
  async function download(format) {
    const response = await api.get(`/t/${encodeURIComponent(tenant.slug)}/export?format=${format}`);
    const href = URL.createObjectURL(await response.blob());
    h("a", { href, download: `${tenant.slug}.${format}` }).click();
    URL.revokeObjectURL(href);
  }
  const actions = ["csv", "xlsx"].map((format) =>
    button(`Download ${format.toUpperCase()}`, () => download(format), { symbol: "download" }),
  );
  return card({
    title: "Export",
    lead: "All in your reach, in a form that can be imported again.",
    actions,
  });
}
