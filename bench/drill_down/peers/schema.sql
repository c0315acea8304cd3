-- The same rows, laid out as a team would for PostGraphile: plain keys, a closure table so that no
-- policy has to recurse, and the viewer looked up once a statement.
CREATE SCHEMA peer;
CREATE SCHEMA peer_private;
DO $$ BEGIN CREATE ROLE peer_viewer; EXCEPTION WHEN duplicate_object THEN END $$;

CREATE TABLE peer.organizations AS
SELECT id, tenant_id, parent_id, code, name, name_key FROM public.organizations;
CREATE TABLE peer.members AS
SELECT id, tenant_id, user_id, organization_id, role_id, name, name_key, email, level, status
FROM public.members;
CREATE TABLE peer_private.closure AS
WITH RECURSIVE pairs AS (
  SELECT id AS ancestor_id, id FROM peer.organizations
  UNION ALL
  SELECT ancestor_id, o.id FROM pairs JOIN peer.organizations o ON o.parent_id = pairs.id
) SELECT * FROM pairs ORDER BY ancestor_id;

ALTER TABLE peer.organizations
  ADD PRIMARY KEY (id), ADD FOREIGN KEY (parent_id) REFERENCES peer.organizations;
ALTER TABLE peer.members
  ADD PRIMARY KEY (id), ADD FOREIGN KEY (organization_id) REFERENCES peer.organizations;
ALTER TABLE peer_private.closure ADD PRIMARY KEY (ancestor_id, id);
-- None starts with tenant_id: the planner would take it for every policy, and scan the big tenant.
CREATE INDEX ON peer.organizations (parent_id, name_key, id);
CREATE INDEX ON peer.members (organization_id, name_key, id) INCLUDE (tenant_id, status);
CREATE INDEX ON peer.members (user_id);
CREATE INDEX ON peer.members USING gin (name_key gin_trgm_ops, email gin_trgm_ops);

-- The viewer's tenant, if their session stands and their role grants the permission.
CREATE FUNCTION peer_private.tenant_id(permission text) RETURNS bigint
LANGUAGE plpgsql STABLE SECURITY DEFINER AS $$ BEGIN RETURN (
  SELECT m.tenant_id FROM public.sessions s
  JOIN peer.members m ON m.user_id = s.user_id AND m.status = 'ACTIVE'
  JOIN public.tenants t ON t.id = m.tenant_id AND t.status = 'ACTIVE'
  JOIN public.roles r ON r.tenant_id = m.tenant_id AND r.id = m.role_id AND permission = ANY (grants)
  WHERE s.id = current_setting('jwt.claims.session_id')::bigint
); END $$;

-- The top of the viewer's reach, or null for the whole tenant.
CREATE FUNCTION peer_private.top_id() RETURNS bigint
LANGUAGE plpgsql STABLE SECURITY DEFINER AS $$ BEGIN RETURN (
  SELECT organization_id FROM peer.members
  WHERE user_id = current_setting('jwt.claims.user_id')::bigint AND level > 2
); END $$;

ALTER TABLE peer.organizations ENABLE ROW LEVEL SECURITY;
ALTER TABLE peer.members ENABLE ROW LEVEL SECURITY;
-- As EXISTS, PostgreSQL chooses between probing the closure for each row and hashing it once.
CREATE POLICY reach ON peer.organizations USING (
  tenant_id = (SELECT peer_private.tenant_id('organizations.view'))
  AND ((SELECT peer_private.top_id() IS NULL) OR EXISTS (
    SELECT FROM peer_private.closure c
    WHERE c.ancestor_id = (SELECT peer_private.top_id()) AND c.id = organizations.id))
);
CREATE POLICY reach ON peer.members USING (
  tenant_id = (SELECT peer_private.tenant_id('members.view')) AND status = 'ACTIVE'
  AND ((SELECT peer_private.top_id() IS NULL) OR EXISTS (
    SELECT FROM peer_private.closure c
    WHERE c.ancestor_id = (SELECT peer_private.top_id()) AND c.id = members.organization_id))
);

CREATE FUNCTION peer.organizations_subtree_members(o peer.organizations)
RETURNS SETOF peer.members LANGUAGE sql STABLE AS $$
  SELECT m.* FROM peer.members m JOIN peer_private.closure c ON c.id = m.organization_id
  WHERE c.ancestor_id = o.id
$$;
COMMENT ON FUNCTION peer.organizations_subtree_members IS '@sortable';

-- Row-level security would keep the trigram index from being used, so this filters by itself.
CREATE FUNCTION peer.search_members(search text) RETURNS SETOF peer.members
LANGUAGE plpgsql STABLE SECURITY DEFINER SET plan_cache_mode = force_custom_plan AS $$
DECLARE
  tenant bigint := peer_private.tenant_id('members.view');
  top bigint := peer_private.top_id();
  pattern text := '%' || lower(search) || '%';
BEGIN RETURN QUERY
  SELECT * FROM peer.members m
  WHERE m.tenant_id = tenant AND m.status = 'ACTIVE'
    AND (m.name_key LIKE pattern OR m.email LIKE pattern)
    AND (top IS NULL OR EXISTS (
      SELECT FROM peer_private.closure c WHERE c.ancestor_id = top AND c.id = m.organization_id))
  ORDER BY m.name_key, m.id;
END $$;

GRANT USAGE ON SCHEMA peer, peer_private TO peer_viewer;
GRANT SELECT ON peer.organizations, peer.members, peer_private.closure TO peer_viewer;
