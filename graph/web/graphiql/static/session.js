// The session lives in this browser tab alone, so two tabs can show two people side by side.
const KEY = "tenantry:session";
const SESSION = "session { accessToken refreshToken } userErrors { message }";

export const changes = new EventTarget();
let refreshing = null;

function stored() {
  return JSON.parse(sessionStorage.getItem(KEY));
}

function store(session) {
  sessionStorage.setItem(KEY, JSON.stringify(session));
  changes.dispatchEvent(new Event("change"));
}

export function authorization() {
  const session = stored();
  return session && `Bearer ${session.accessToken}`;
}

export async function post(operation, headers = {}) {
  const all = new Headers({ "content-type": "application/json", accept: "application/json" });
  for (const [name, value] of Object.entries(headers)) all.set(name, value);
  const body = JSON.stringify(operation);
  const response = await fetch(location.pathname, { method: "POST", headers: all, body });
  if (!response.headers.get("content-type")?.includes("json")) {
    throw new Error(`${response.status}: ${await response.text()}`);
  }
  return response.json();
}

// Sends an operation as whoever is signed in, renewing their token if it has run out.
export async function send(operation, headers = {}) {
  const sentWith = authorization();
  if (!sentWith) return post(operation, headers);
  const answer = await post(operation, { ...headers, authorization: sentWith });
  if (!tokenWasRefused(answer)) return answer;
  if (authorization() === sentWith) {
    // A refresh token works once, so requests that fail together share one renewal.
    refreshing ??= refresh().finally(() => (refreshing = null));
    await refreshing;
  }
  const renewed = authorization();
  return post(operation, renewed ? { ...headers, authorization: renewed } : headers);
}

function tokenWasRefused({ data, errors }) {
  const nothingRan = Object.values(data ?? {}).every((value) => value === null);
  return nothingRan && errors?.some((error) => error.extensions?.code === "UNAUTHENTICATED");
}

async function refresh() {
  const { refreshToken } = stored();
  if (!refreshToken) return store(null);
  const { data } = await post({
    query: `mutation ($input: SessionRefreshInput!) { sessionRefresh(input: $input) { ${SESSION} } }`,
    variables: { input: { refreshToken } },
  });
  // No data means a passing fault. Another token means that someone else has signed in since.
  if (data && stored()?.refreshToken === refreshToken) store(data.sessionRefresh.session);
}

// Takes over the session in an answer of `login`, or of any other mutation that opens one.
export function adopt(answer) {
  const payloads = Object.values(answer.data ?? {});
  const session = payloads.findLast((payload) => payload?.session?.accessToken)?.session;
  if (session) store({ accessToken: session.accessToken, refreshToken: session.refreshToken });
  return Boolean(session);
}

export async function signIn({ email, password }) {
  const answer = await post({
    query: `mutation ($input: LoginInput!) { login(input: $input) { ${SESSION} } }`,
    variables: { input: { email, password } },
  });
  if (!adopt(answer)) throw new Error((answer.errors ?? answer.data.login.userErrors)[0].message);
}

export async function signOut() {
  try {
    await send({ query: "mutation { logout(input: {}) { userErrors { message } } }" });
  } finally {
    store(null);
  }
}

export async function currentUser() {
  if (!stored()) return null;
  const { data, errors } = await send({ query: "{ viewer { user { name email } } }" });
  if (!data?.viewer && errors) throw new Error(errors[0].message);
  return data.viewer?.user ?? null;
}
