// Talking to the server. It draws every page, and this script only swaps in what it sends.
//
// A form or a button with data-post sends its fields, or its other data attributes, to that address.

const main = document.querySelector("main");
const toast = document.getElementById("toast");
const undoButton = toast.querySelector("button");
const POLL_MILLISECONDS = 700;
const TOAST_MILLISECONDS = 8000;
const waits = { toast: 0, poll: 0 };
let latestRefresh = 0;

/** Resolves to the response, or rejects with a sentence for the planner. */
async function request(address, options) {
  const response = await fetch(address, options).catch(() => Promise.reject(new Error(toast.dataset.offline)));
  if (response.ok) return response;
  const { error = toast.dataset.offline } = await response.json().catch(() => ({}));
  throw Object.assign(new Error(error), { isConflict: response.status === 409 });
}

async function fetchDocument(address) {
  return new DOMParser().parseFromString(await (await request(address)).text(), "text/html");
}

function tell(message, { change, isError = false } = {}) {
  toast.firstElementChild.textContent = message;
  toast.classList.toggle("alert", isError);
  undoButton.hidden = !change;
  undoButton.dataset.change = change ?? "";
  // All that lies outside an open dialog is inert.
  ([...document.querySelectorAll("dialog[open]")].at(-1) ?? document.body).append(toast);
  toast.showPopover();
  clearTimeout(waits.toast);
  waits.toast = setTimeout(() => toast.hidePopover(), TOAST_MILLISECONDS * (isError ? 2 : 1));
}

function complain(error) {
  tell(error.message, { isError: true });
}

/** Draws the page again. With `regions`, only its lists, so that typing is not disturbed. */
async function refresh({ regions = false } = {}) {
  const turn = ++latestRefresh;
  const fresh = (await fetchDocument(location.href)).querySelector("main");
  if (turn !== latestRefresh) return;
  const focused = document.activeElement.id;
  const parts = [...main.querySelectorAll("[data-region]")].map((part) => [part, fresh.querySelector(`#${part.id}`)]);
  main.dispatchEvent(new Event("redrawing"));
  if (regions && fresh.dataset.plan === main.dataset.plan && parts.every(([, twin]) => twin)) {
    for (const [part, twin] of parts) part.replaceWith(twin);
  } else {
    for (const { id, open } of main.querySelectorAll("details[id]")) {
      fresh.querySelector(`#${id}`)?.toggleAttribute("open", open);
    }
    main.replaceChildren(...fresh.children);
    if (focused) document.getElementById(focused)?.focus({ preventScroll: true });
  }
  Object.assign(main.dataset, fresh.dataset);
  settle();
  main.dispatchEvent(new Event("redrawn"));
}

/** Shows the fields that belong to the first choice of their form, and follows any task. */
function settle() {
  for (const field of document.querySelectorAll("[data-only], [data-unless]")) {
    const { only, unless } = field.dataset;
    const listed = (only ?? unless).split(" ").includes(field.closest("form").querySelector("select").value);
    field.hidden = only ? !listed : listed;
    for (const input of field.querySelectorAll("input")) input.disabled = field.hidden;
  }
  clearTimeout(waits.poll);
  if ("running" in document.getElementById("status").dataset) waits.poll = setTimeout(poll, POLL_MILLISECONDS);
}

async function poll() {
  try {
    const fresh = (await fetchDocument("status")).getElementById("status");
    const status = document.getElementById("status");
    const ended = !("running" in fresh.dataset);
    // The task names the page that shows its result, or none if all do.
    if (ended && location.pathname.endsWith(status.dataset.running ?? "")) return await refreshAll();
    if (ended || fresh.textContent !== status.textContent) status.replaceWith(fresh);
  } catch (error) {
    complain(error);
  }
  settle();
}

function refreshAll() {
  return Promise.all([refresh(), refreshItem()]);
}

/** A name such as values.lead_time goes into an object of its own. */
function fieldsOf(source) {
  if (!(source instanceof HTMLFormElement)) return { ...source.dataset };
  const fields = {};
  for (const [name, value] of new FormData(source)) {
    const [outer, inner] = name.split(".");
    fields[outer] = inner ? { ...fields[outer], [inner]: value } : value;
  }
  return fields;
}

/** A second click, or a key held down, must not decide a second time. */
async function whileBusy(work) {
  if (document.body.ariaBusy) return;
  document.body.ariaBusy = "true";
  try {
    await work();
  } catch (error) {
    if (error.isConflict) await refreshAll().catch(() => {});
    complain(error);
  } finally {
    document.body.ariaBusy = null;
  }
}

async function post(action, fields) {
  const { seen, plan } = main.dataset;
  const body = JSON.stringify({ seen, plan, ...fields });
  const headers = { "Content-Type": "application/json" };
  const answer = await (await request(action, { method: "POST", headers, body })).json();
  if ("go" in answer) return answer.go ? location.assign(answer.go) : location.reload();
  for (const dialog of document.querySelectorAll("dialog.small[open]")) dialog.close();
  main.dispatchEvent(new CustomEvent("decided", { detail: answer }));
  await refreshAll();
  if (answer.message) tell(answer.message, answer);
  if (action === "ask") scrollTo({ top: 0 });
  if (answer.download) Object.assign(element("a"), { href: answer.download, download: "" }).click();
}

function send(source) {
  whileBusy(() => {
    const fields = fieldsOf(source);
    const about = "selection" in source.dataset ? selection(source.dataset.selection) : {};
    return post(source.dataset.post, { ...fields, ...about, ...(panel.contains(source) && aboutItem(fields)) });
  });
}

document.addEventListener("submit", (event) => {
  event.preventDefault();
  if (event.target.dataset.post) send(event.target);
});

document.addEventListener("change", ({ target }) => {
  if (target.matches("select")) settle();
  if (target.form && "onChange" in target.form.dataset) send(target.form);
});

document.addEventListener("click", ({ target }) => {
  const button = target.closest("button");
  if (button?.dataset.post) send(button);
  if (button?.dataset.opens) document.getElementById(button.dataset.opens).showModal();
  if (target.matches("[data-closes]")) target.closest("dialog").close();
  if (target.matches("#curve .line circle")) {
    const rates = JSON.parse(target.closest("#curve").dataset.rates);
    const rate = rates[[...target.parentNode.querySelectorAll("circle")].indexOf(target)];
    whileBusy(() => post("ask", { target: "catalogue_fill_rate", amount: 100 * rate }));
  }
});

settle();
