import { startBar } from "./bar.js";
import { fetcher } from "./fetcher.js";

const { demo, examples } = JSON.parse(document.getElementById("config").textContent);
const accounts = demo ? await (await fetch("/demo/accounts")).json() : [];

function tabFor(query) {
  if (!query.includes("$password")) return { query };
  const { email = "", password = "" } = accounts[0] ?? {};
  return { query, variables: JSON.stringify({ email, password }, null, 2) };
}

startBar(accounts);
ReactDOM.createRoot(document.getElementById("graphiql")).render(
  React.createElement(GraphiQL, {
    fetcher,
    defaultTabs: examples.map(tabFor),
    defaultEditorToolsVisibility: "variables",
  }),
);
