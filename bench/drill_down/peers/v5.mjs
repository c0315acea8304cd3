// PostGraphile 5 on its own Node adaptor, with the names of version 4 so that one query serves both.
import { createServer } from "node:http";
import pg from "pg";
import { postgraphile } from "postgraphile";
import { makePgService } from "postgraphile/adaptors/pg";
import { grafserv } from "postgraphile/grafserv/node";
import { PostGraphileAmberPreset } from "postgraphile/presets/amber";
import { makeV4Preset } from "postgraphile/presets/v4";
import { pgSettings } from "./claims.cjs";

const pool = new pg.Pool({ ...JSON.parse(process.env.DATABASE), max: 10, idleTimeoutMillis: 0 });

const instance = postgraphile({
  extends: [PostGraphileAmberPreset, makeV4Preset({ setofFunctionsContainNulls: false })],
  pgServices: [makePgService({ pool, schemas: ["peer"], pubsub: false })],
  grafast: { context: ({ node }) => ({ pgSettings: pgSettings(node.req) }) },
  grafserv: { graphiql: false },
});
const server = createServer();
await instance.createServ(grafserv).addTo(server);
await instance.getSchema();
server.listen(0, "127.0.0.1", () => {
  console.log(`http://127.0.0.1:${server.address().port}/graphql`);
});
