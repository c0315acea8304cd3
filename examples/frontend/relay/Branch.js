// The documents for `useLazyLoadQuery` and `usePaginationFragment` of react-relay.
import { graphql } from "relay-runtime";

export const branchQuery = graphql`
  query BranchQuery($id: ID!) {
    organization(id: $id) {
      name
      ...Branch_children
    }
  }
`;

export const branchChildren = graphql`
  fragment Branch_children on Organization
  @refetchable(queryName: "BranchChildrenQuery")
  @argumentDefinitions(first: { type: "Int", defaultValue: 50 }, after: { type: "String" }) {
    children(first: $first, after: $after) @connection(key: "Branch_children") {
      edges {
        node {
          id
          name
        }
      }
    }
  }
`;
