import { authorization, changes, currentUser, signIn, signOut } from "./session.js";

const byId = (id) => document.getElementById(id);
let latestLook = 0;

export function startBar(accounts) {
  byId("accounts").append(...accounts.map(accountButton));
  byId("accounts").hidden = accounts.length === 0;
  byId("sign-in").onsubmit = (event) => {
    event.preventDefault();
    act(async () => {
      await signIn(Object.fromEntries(new FormData(event.target)));
      event.target.reset();
    });
  };
  byId("sign-out").onclick = () => act(signOut);
  byId("copy-token").onclick = () => act(copyToken);
  byId("copy-token").hidden = !navigator.clipboard; // Browsers offer it only on HTTPS and loopback.
  changes.addEventListener("change", () => act(showUser));
  act(showUser);
}

async function act(action) {
  byId("problem").textContent = "";
  try {
    await action();
  } catch (error) {
    byId("problem").textContent = error.message;
  }
}

function accountButton(account) {
  const button = document.createElement("button");
  button.dataset.email = account.email;
  button.title = `Sign in as ${account.email}`;
  button.appendChild(document.createElement("strong")).textContent = account.name;
  button.appendChild(document.createElement("small")).textContent = account.description;
  button.onclick = () => act(() => signIn(account));
  return button;
}

async function showUser() {
  const look = ++latestLook;
  const signedIn = Boolean(authorization());
  byId("sign-in").hidden = signedIn;
  byId("signed-in").hidden = !signedIn;
  const user = await currentUser();
  if (look !== latestLook) return;
  byId("who").textContent = user ? `Signed in as ${user.name} (${user.email})` : "Not signed in";
  for (const button of byId("accounts").children) {
    button.ariaPressed = button.dataset.email === user?.email;
  }
}

async function copyToken() {
  await currentUser(); // Renews a token that has run out.
  await navigator.clipboard.writeText(authorization()?.replace("Bearer ", "") ?? "");
}
