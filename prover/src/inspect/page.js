// Shows the herd that the address names. Without scripts, all are listed and the links still lead to them.
function choose() {
  const cards = [...document.querySelectorAll("article")];
  const index = Math.max(0, cards.findIndex((card) => "#" + card.id === location.hash));
  cards.forEach((card, own) => (card.hidden = own !== index));
  document.querySelectorAll(".node").forEach((node, own) => node.classList.toggle("chosen", own === index));
  document.querySelectorAll(".edge").forEach((edge) => edge.classList.toggle("chosen", +edge.dataset.from === index));
  for (const role of ["primary", "scapegoat", "blame"]) {
    const rows = cards[index].dataset[role].split(" ");
    document.querySelectorAll("pre").forEach((line) => line.classList.toggle(role, rows.includes(line.dataset.row)));
  }
  document.querySelector("pre.primary")?.scrollIntoView({ block: "nearest" });
}
addEventListener("hashchange", choose);
choose();
