// Conveniences only: every page also works without this script.
"use strict";

const offline = document.getElementById("offline");
const settings = document.querySelector("form[data-refresh]");

// Leaving a page breaks off its requests, which is no sign that the server has gone.
let isLeaving = false;
document.addEventListener("submit", () => (isLeaving = true));
window.addEventListener("pageshow", () => (isLeaving = false));

async function fetchPage(address) {
  try {
    const response = await fetch(address);
    offline.hidden = response.status !== 403;
    return response.ok ? new DOMParser().parseFromString(await response.text(), "text/html") : null;
  } catch {
    offline.hidden = isLeaving;
    return null;
  }
}

function reveal(element) {
  element.closest("details")?.setAttribute("open", "");
}

// Fields are left alone, so that the keyboard's focus and any new typing survive.
function showLiveParts(page) {
  for (const part of document.querySelectorAll("[data-live]")) {
    const fresh = page.getElementById(part.id);
    if (fresh && fresh.innerHTML !== part.innerHTML) part.replaceChildren(...fresh.childNodes);
  }
  for (const field of settings?.querySelectorAll("[aria-describedby][name]") ?? []) {
    const isInvalid = page.getElementById(field.id)?.hasAttribute("aria-invalid");
    field.ariaInvalid = isInvalid ? "true" : null;
    if (isInvalid) reveal(field);
  }
}

// What is typed belongs to this entry of the history, which a reload and the back button return to.
const typedFields = [...document.querySelectorAll("input, select, textarea")].filter(
  (field) => !["file", "hidden"].includes(field.type) && !("submit" in field.dataset),
);
const property = (field) => (["checkbox", "radio"].includes(field.type) ? "checked" : "value");

function remember(address) {
  try {
    history.replaceState(typedFields.map((field) => field[property(field)]), "", address);
  } catch {
    // Too much, or too often, for the history. The fields themselves still hold it.
  }
}

function restore() {
  if (history.state?.length !== typedFields.length) return;
  typedFields.forEach((field, place) => (field[property(field)] = history.state[place]));
  if (settings) refresh();
}

let latest = 0;

async function refresh() {
  const query = new URLSearchParams([...new FormData(settings)].filter(([, value]) => value));
  if (new URLSearchParams(location.search).has("check")) query.set("check", "1");
  const address = `${location.pathname}?${query}`;
  const turn = ++latest;
  remember(address);
  const dataEntry = document.getElementById("data-entry");
  if (dataEntry) dataEntry.action = `${dataEntry.action.split("?")[0]}?${query}`;
  settings.ariaBusy = "true";
  const page = await fetchPage(address);
  if (turn !== latest) return;
  if (page) showLiveParts(page);
  settings.ariaBusy = null;
}

document.addEventListener("input", () => remember());
window.addEventListener("hashchange", () => remember());
window.addEventListener("pageshow", restore);
settings?.addEventListener("change", (event) => {
  if (event.target.closest(".models")) remember();
  else refresh();
});

for (const list of document.querySelectorAll("select[data-submit]")) {
  list.addEventListener("change", () => list.form.requestSubmit());
}

for (const panel of document.querySelectorAll(".panel")) {
  panel.addEventListener("keydown", (event) => {
    if (event.key !== "Enter" || !event.target.matches("input")) return;
    event.preventDefault();
    panel.querySelector("button").click();
  });
}

// A double click would start two runs.
document.addEventListener("click", (event) => {
  if (event.detail > 1 && event.target.closest("button")) event.preventDefault();
});

const chooser = document.getElementById("file");

function sendFiles() {
  if ([...chooser.files].some((file) => file.size > Number(chooser.dataset.largest))) {
    document.getElementById("file-error").textContent = chooser.dataset.tooLarge;
    reveal(chooser);
    chooser.value = "";
  } else if (chooser.files.length) {
    chooser.form.requestSubmit();
  }
}

if (chooser) {
  chooser.addEventListener("change", sendFiles);
  // After the back button, a file that is still chosen would win over newly pasted cells.
  window.addEventListener("pageshow", () => (chooser.value = ""));
  document.addEventListener("dragover", (event) => {
    if (event.dataTransfer.types.includes("Files")) event.preventDefault();
  });
  document.addEventListener("drop", (event) => {
    if (!event.dataTransfer.files.length) return;
    event.preventDefault();
    chooser.files = event.dataTransfer.files;
    sendFiles();
  });
}

async function followProgress() {
  const page = await fetchPage(location.href);
  if (page && !page.getElementById("progress")) return location.reload();
  if (page) showLiveParts(page);
  setTimeout(followProgress, 700);
}

if (document.getElementById("progress")) followProgress();

const firstProblem = document.querySelector("[aria-invalid], .question");
if (firstProblem) {
  reveal(firstProblem);
  firstProblem.focus();
} else {
  document.querySelector(".error:not(:empty)")?.scrollIntoView({ block: "center" });
}
