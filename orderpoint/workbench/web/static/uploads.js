// Exports, chosen or dropped on the card of their table.

function upload(card, file) {
  if (!file) return;
  whileBusy(async () => {
    card.ariaBusy = "true";
    try {
      await request(`upload?table=${card.dataset.table}`, { method: "PUT", body: file });
    } finally {
      await refresh();
    }
    document.getElementById(`columns-${card.dataset.table}`)?.setAttribute("open", "");
  });
}

main.addEventListener("change", ({ target }) => {
  if (target.matches("[type=file]")) upload(target.closest(".file"), target.files[0]);
});

// Also beside a card, or the browser would leave the page to show the file.
for (const name of ["dragover", "dragleave", "drop"]) {
  document.addEventListener(name, (event) => {
    if (!event.dataTransfer.types.includes("Files")) return;
    event.preventDefault();
    const card = event.target.closest(".file");
    card?.classList.toggle("over", name === "dragover");
    if (card && name === "drop") upload(card, event.dataTransfer.files[0]);
  });
}
