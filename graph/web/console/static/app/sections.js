// The pages that need a login. A key names a module in pages/, and `offered` says who gets it.
const needs = (permission) => (place) => place.can(permission);
const needsAny =
  (...permissions) =>
  (place) =>
    permissions.some(place.can);
const always = () => true;

const section = (key, label, symbol, offered, more) => ({ key, label, symbol, offered, ...more });

const MEMBERS = section("members", "Members", "people", needs("members.view"));
const BOARD = section("board", "Board", "board", always);
const AUDIT = section("audit", "Audit log", "clock", needs("audit.view"));
const INQUIRY = section("inquiry", "Inquiry", null, always, { under: "board" });
const ACCOUNT = section("account", "Your account", null, always);

export const TENANT_SECTIONS = {
  Directory: [
    section("tree", "Organizations", "tree", needs("organizations.view")),
    section("chart", "Chart", "chart", needs("organizations.view")),
    MEMBERS,
    section("invitations", "Invitations", "mail", needs("members.view")),
    BOARD,
  ],
  Manage: [
    section("roles", "Roles", "shield", needs("roles.view")),
    section(
      "import",
      "Import and export",
      "upload",
      needsAny("members.view", "members.create", "organizations.create"),
    ),
    section("integrations", "Integrations", "key", needs("integrations.view")),
    AUDIT,
    section("settings", "Settings", "settings", needsAny("settings.view", "billing.view")),
  ],
  unlisted: [
    // Everyone may see their own page.
    section("member", "Member", null, always, { under: "members" }),
    INQUIRY,
    ACCOUNT,
  ],
};

export const PLATFORM_SECTIONS = {
  Platform: [
    section("tenants", "Tenants", "building", always),
    section("products", "Products", "box", always),
    MEMBERS,
    BOARD,
  ],
  Manage: [
    section("staff", "Staff", "key", always),
    section("roles", "Global roles", "shield", always),
    AUDIT,
  ],
  unlisted: [section("product", "Product", null, always, { under: "products" }), INQUIRY, ACCOUNT],
};

export function sectionsOf(place) {
  if (place.tenant) return TENANT_SECTIONS;
  return place.staff ? PLATFORM_SECTIONS : {};
}
