"use strict";
// Every page works without this script. It takes dropped files, hides fields that do not apply, and follows work.
const form = document.querySelector("#qualify");
if (form) {
  const read = () => {
    const isTooLarge = form.sheet.files[0]?.size > Number(form.sheet.dataset.mostBytes);
    if (!isTooLarge) return form.requestSubmit(document.querySelector("#read"));
    const note = document.querySelector("#sheet-note");
    note.className = "error";
    note.textContent = `That file is over ${form.sheet.dataset.mostBytes / 1e6} MB: use sercat import for it.`;
    form.sheet.value = "";
  };
  form.sheet.addEventListener("change", read);
  document.addEventListener("dragover", (event) => event.preventDefault());
  document.addEventListener("drop", (event) => {
    if (!event.dataTransfer.files.length) return;
    event.preventDefault();
    const first = new DataTransfer();
    first.items.add(event.dataTransfer.files[0]);
    form.sheet.files = first.files;
    read();
  });
  const showFields = () => {
    for (const field of form.querySelectorAll("[data-places]")) {
      field.hidden = !field.dataset.places.split(" ").includes(form.place.value.split(":")[0]);
    }
  };
  form.place.addEventListener("change", showFields);
  showFields();
  // A result is of what was entered before, and must not pass for that of a later change.
  form.addEventListener("input", () => document.querySelector("#result")?.classList.add("overtaken"));
}

async function follow(work) {
  const [bar, text, cancel, back] = ["progress", "output", "button", "a"].map((tag) => work.querySelector(tag));
  let state = {};
  while (!state.has_ended) {
    state = await (await fetch(work.dataset.progress)).json();
    text.value = state.text;
  }
  if (state.is_download) {
    [bar.hidden, cancel.hidden, text.value] = [true, true, "Done: your browser saves the file."];
    if (back) back.hidden = false;
    back?.focus();
  }
  location.replace(work.getAttribute("action"));
}

const work = document.querySelector("#work");
if (work) follow(work).catch(() => (work.querySelector("output").value = "The workbench no longer answers."));
