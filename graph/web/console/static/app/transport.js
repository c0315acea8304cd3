// GraphQL over HTTP, for a given token or none.

/** Marks a document, so that editors colour it and a test can check it against the schema. */
export const gql = String.raw;

export class ApiError extends Error {
  constructor(message, code, field) {
    super(message);
    Object.assign(this, { code, field });
  }
}

export async function request(path, token, options = {}) {
  const headers = { ...options.headers, ...(token && { authorization: `Bearer ${token}` }) };
  const response = await fetch(path, { ...options, headers }).catch(() => {
    throw new ApiError("The server cannot be reached. Check your connection.");
  });
  if (response.ok) return response;
  const body = await response.json().catch(() => ({}));
  const code = response.status === 401 ? "UNAUTHENTICATED" : body.errors?.[0]?.extensions?.code;
  throw new ApiError(body.errors?.[0]?.message ?? `The server answered ${response.status}.`, code);
}

/** A field that the viewer may not read is null, and is no reason to withhold the rest. */
export async function query(path, token, document, variables) {
  const response = await request(path, token, {
    method: "POST",
    headers: { "content-type": "application/json" },
    body: JSON.stringify({ query: document, variables }),
  });
  const { data, errors = [] } = await response.json();
  const withheld = (error) => data && error.extensions?.code === "FORBIDDEN";
  const fault = errors.find((error) => !withheld(error));
  if (fault) throw new ApiError(fault.message, fault.extensions?.code);
  return data;
}

/** `call` is a mutation's name, and perhaps what to select: "memberAdd { member { id } }". */
export async function change(path, token, call, input) {
  const [, name, selection = ""] = call.match(/^(\w+)(?: \{(.*)\})?$/s);
  const type = `${name[0].toUpperCase()}${name.slice(1)}Input`;
  const fields = `${selection} userErrors { code field message }`;
  const document = `mutation ($input: ${type}!) { ${name}(input: $input) { ${fields} } }`;
  const payload = (await query(path, token, document, { input }))[name];
  const [refusal] = payload.userErrors;
  if (refusal) throw new ApiError(refusal.message, refusal.code, refusal.field?.at(-1));
  return payload;
}

/** Binds the calls above to a path and to a way of getting a token. */
export const client = (path, withToken) => ({
  query: (document, variables) => withToken((token) => query(path, token, document, variables)),
  change: (call, input) => withToken((token) => change(path, token, call, input)),
  get: (address) => withToken((token) => request(address, token)),
});
