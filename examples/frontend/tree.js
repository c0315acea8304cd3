// Prints the organizations that a token reaches in one tenant, fetching each level page by page.
// Usage: TENANTRY_TOKEN=... node tree.js ENDPOINT [PAGE_SIZE]
import { ApolloClient, HttpLink, InMemoryCache, gql } from "@apollo/client";

const PAGE = gql`
  fragment Page on OrganizationConnection {
    nodes { id name }
    pageInfo { hasNextPage endCursor }
  }
`;
const ROOTS = gql`
  query Roots($first: Int!, $after: String) {
    parent: tenant { id page: rootOrganizations(first: $first, after: $after) { ...Page } }
  }
  ${PAGE}
`;
const CHILDREN = gql`
  query Children($id: ID!, $first: Int!, $after: String) {
    parent: organization(id: $id) { id page: children(first: $first, after: $after) { ...Page } }
  }
  ${PAGE}
`;

const [uri, pageSize = "50"] = process.argv.slice(2);
const headers = { Authorization: `Bearer ${process.env.TENANTRY_TOKEN}` };
const client = new ApolloClient({ link: new HttpLink({ uri, headers }), cache: new InMemoryCache() });

async function* organizations(query, variables) {
  let after = null;
  do {
    const { data } = await client.query({
      query,
      variables: { ...variables, first: Number(pageSize), after },
    });
    // Null means out of reach, as after a move or a deletion between two pages.
    if (!data.parent) return;
    const { nodes, pageInfo } = data.parent.page;
    yield* nodes;
    after = pageInfo.hasNextPage ? pageInfo.endCursor : null;
  } while (after);
}

async function print(level, indent) {
  for await (const { id, name } of level) {
    console.log(indent + name);
    await print(organizations(CHILDREN, { id }), `${indent}  `);
  }
}

try {
  await print(organizations(ROOTS), "");
} catch (error) {
  console.error(error.message);
  process.exitCode = 1;
}
