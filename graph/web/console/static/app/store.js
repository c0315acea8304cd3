// Where the session is kept, and the lock under which it changes.
//
// Tabs share it through IndexedDB. With localStorage, the next tab to get the lock could still
// read the value from before the last write. Browsers withhold Web Locks from pages on plain
// HTTP; each tab then keeps a session of its own.
const NAME = "tenantry-console";

const finished = (request, event) =>
  new Promise((resolve, reject) => {
    request.addEventListener(event, () => resolve(request.result));
    for (const failure of ["error", "abort"]) {
      request.addEventListener(failure, () => reject(request.error));
    }
  });

function sharedStore() {
  const opening = indexedDB.open(NAME);
  opening.onupgradeneeded = () => opening.result.createObjectStore(NAME);
  const database = finished(opening, "success");
  async function run(mode, act) {
    const transaction = (await database).transaction(NAME, mode);
    const request = act(transaction.objectStore(NAME));
    await finished(transaction, "complete");
    return request.result ?? null;
  }
  return {
    read: () => run("readonly", (values) => values.get("session")),
    write: (session) => run("readwrite", (values) => values.put(session, "session")),
    alone: (task) => navigator.locks.request(NAME, task),
  };
}

function tabStore() {
  let queue = Promise.resolve();
  return {
    read: async () => JSON.parse(sessionStorage.getItem(NAME)),
    write: async (session) => sessionStorage.setItem(NAME, JSON.stringify(session)),
    alone: (task) => (queue = queue.then(task, task)),
  };
}

export const store = navigator.locks ? sharedStore() : tabStore();
