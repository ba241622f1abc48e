// An equation that is wider than its column scrolls sideways. Phones hide their scroll bars, so mark such an
// equation while more of it lies to the right: course.css then fades its edge.
const OVERHANG = 4; // Pixels. A slanted letter sticks out of its box by less than this.

function markEquation(equation) {
  const hidden = equation.scrollWidth - equation.clientWidth;
  equation.classList.toggle("continues", hidden - equation.scrollLeft > OVERHANG);
  // The arrow keys scroll only what can take the focus.
  equation.tabIndex = hidden > OVERHANG ? 0 : -1;
}

// A box that can scroll lets the line break after it. Take the next full stop or comma inside, or it may begin a line.
function keepPunctuation(equation) {
  const text = equation.nextSibling;
  const marks = text?.nodeType === Node.TEXT_NODE && text.data.match(/^[.,;:?)]+/);
  if (!marks) return;
  equation.append(marks[0]);
  text.deleteData(0, marks[0].length);
}

window.addEventListener("load", async () => {
  await window.MathJax?.startup?.promise;
  document.querySelectorAll("article span.math").forEach(keepPunctuation);
  const observer = new ResizeObserver((entries) => entries.forEach(({ target }) => markEquation(target)));
  const equations = document.querySelectorAll("article .math");
  // A font that arrives late changes how far the letters stick out, but not the size of their box.
  document.fonts.addEventListener("loadingdone", () => equations.forEach(markEquation));
  for (const equation of equations) {
    observer.observe(equation);
    equation.addEventListener("scroll", () => markEquation(equation), { passive: true });
  }
});
