import { startBar } from "./bar.js";
import { fetcher } from "./fetcher.js";

const { demo, examples } = JSON.parse(document.getElementById("config").textContent);
const accounts = demo ? await (await fetch("/demo/accounts")).json() : [];

function withSampleLogin(query) {
  if (accounts.length === 0) return query;
  return query
    .replace('"you@example.com"', () => JSON.stringify(accounts[0].email))
    .replace('"your password"', () => JSON.stringify(accounts[0].password));
}

startBar(accounts);
ReactDOM.createRoot(document.getElementById("graphiql")).render(
  React.createElement(GraphiQL, {
    fetcher,
    defaultTabs: examples.map((query) => ({ query: withSampleLogin(query) })),
  }),
);
