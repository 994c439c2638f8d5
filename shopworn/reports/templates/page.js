// A cue over whatever scrolls sideways, and the folded sections that paper gets.

for (const box of document.querySelectorAll(".scroll")) {
  const cue = element("div", { className: "cue", hidden: true }, "Scroll sideways for more →");
  const update = () => {
    cue.hidden = box.scrollWidth <= box.clientWidth + 1;
    box.classList.toggle("more", box.scrollLeft + box.clientWidth < box.scrollWidth - 1);
  };
  box.before(cue);
  box.addEventListener("scroll", update, { passive: true });
  new ResizeObserver(() => requestAnimationFrame(update)).observe(box);
}

addEventListener("beforeprint", () => {
  const opened = [...document.querySelectorAll("details.for-paper:not([open])")];
  for (const section of opened) section.open = true;
  addEventListener("afterprint", () => opened.forEach((section) => (section.open = false)), { once: true });
});
