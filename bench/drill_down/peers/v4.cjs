// PostGraphile 4 with the options that its documentation recommends for production.
const { createServer } = require("node:http");
const { Pool } = require("pg");
const { postgraphile } = require("postgraphile");
const { pgSettings } = require("./claims.cjs");

const pool = new Pool({ ...JSON.parse(process.env.DATABASE), max: 10, idleTimeoutMillis: 0 });
const handler = postgraphile(pool, "peer", {
  pgSettings,
  disableQueryLog: true,
  dynamicJson: true,
  graphiql: false,
  ignoreRBAC: true,
  legacyRelations: "omit",
  setofFunctionsContainNulls: false,
});
const server = createServer(handler).listen(0, "127.0.0.1", () => {
  console.log(`http://127.0.0.1:${server.address().port}/graphql`);
});
