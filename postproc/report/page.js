const PAPER_WIDTH = 660; // pixels between the margins of an A4 or a Letter page
const SCROLL_BAR = 18; // pixels

// A cell sorts as the number that it starts with, such as "−1.5" or "(1.23 ± 0.04)e-7". Empty cells come last.
function sortKey(cell) {
  const text = cell.textContent.trim().replace("−", "-");
  const number = parseFloat(text.replace(/^\((\S+) ± \S+\)/, "$1"));
  return Number.isNaN(number) ? text : number;
}

function order(a, b, direction) {
  if (a === "" || b === "") return (a === "") - (b === "");
  return direction * (typeof a === "number" && typeof b === "number" ? a - b : String(a).localeCompare(String(b)));
}

// Return the columns of each part of a table. Every part starts with the first `keys` columns, and has one more at least.
function splitColumns(widths, keys, room) {
  const columns = widths.map((_, column) => column);
  const parts = [columns.slice(0, keys)];
  for (const column of columns.slice(keys)) {
    const part = parts.at(-1);
    if (part.length > keys && totalWidth(widths, part) + widths[column] > room) parts.push(columns.slice(0, keys));
    parts.at(-1).push(column);
  }
  return parts;
}

function totalWidth(widths, columns) {
  return columns.reduce((sum, column) => sum + widths[column], 0);
}

function copyColumns(table, columns) {
  const copy = table.cloneNode(false);
  for (const section of table.children) {
    const target = copy.appendChild(section.cloneNode(false));
    for (const row of Array.from(section.rows).filter((row) => !row.hidden)) {
      target.appendChild(row.cloneNode(false)).append(...columns.map((column) => row.cells[column].cloneNode(true)));
    }
  }
  return copy;
}

// A table that is too wide is shown in parts, one below the other, so that no column is cut off.
// The whole table stays out of the page. It is what is sorted and filtered, and the parts are copied from it.
class Grid {
  constructor(element) {
    this.element = element;
    this.whole = element.querySelector("table");
    this.whole.classList.add("measured"); // before the first layout, which is slow for a long table
    this.headings = Array.from(this.whole.tHead.rows[0].cells);
    this.headings.forEach((heading, column) => (heading.dataset.column = column));
    element.addEventListener("click", (event) => {
      const heading = event.target.closest("th");
      if (heading) this.sortBy(heading);
    });
    element.addEventListener("scroll", (event) => this.scrollWith(event.target), true);
  }

  // Keep the same rows in sight in every part. Only the part under the pointer leads, or they would pull at each other.
  scrollWith(leader) {
    if (!leader.matches(":hover")) return;
    for (const frame of this.element.querySelectorAll(".scroll")) if (frame !== leader) frame.scrollTop = leader.scrollTop;
  }

  fit(width) {
    if (!width || width === this.width) return; // a folded table has no width yet
    this.width = width;
    this.widths ??= this.measure();
    this.room = this.element.id === "table" ? width - SCROLL_BAR : width; // only the results scroll
    this.parts = splitColumns(this.widths, Number(this.element.dataset.keys), this.room);
    this.show();
  }

  // Return the least width of each column.
  measure() {
    const widths = this.headings.map((heading) => heading.getBoundingClientRect().width);
    this.whole.classList.remove("measured");
    return widths;
  }

  show() {
    this.element.replaceChildren();
    this.parts.forEach((columns, index) => {
      if (index) {
        const textContent = `The same rows, part ${index + 1} of ${this.parts.length}`;
        this.element.append(Object.assign(document.createElement("p"), { className: "continued", textContent }));
      }
      const table = copyColumns(this.whole, columns);
      table.classList.toggle("tight", totalWidth(this.widths, columns) > this.room);
      const frame = Object.assign(document.createElement("div"), { className: "scroll" });
      this.element.appendChild(frame).append(table);
    });
  }

  sortBy(clicked) {
    const column = Number(clicked.dataset.column);
    const place = Array.from(this.element.querySelectorAll("th")).indexOf(clicked);
    const direction = clicked.getAttribute("aria-sort") === "ascending" ? -1 : 1;
    for (const heading of this.headings) heading.removeAttribute("aria-sort");
    this.headings[column].setAttribute("aria-sort", direction > 0 ? "ascending" : "descending");
    const body = this.whole.tBodies[0];
    const keyed = Array.from(body.rows, (row) => [sortKey(row.cells[column]), row]);
    keyed.sort((a, b) => order(a[0], b[0], direction));
    body.replaceChildren();
    for (const [, row] of keyed) body.append(row);
    this.show();
    this.element.querySelectorAll("th button")[place].focus({ preventScroll: true });
  }

  filter(wanted) {
    for (const row of Array.from(this.whole.tBodies[0].rows)) {
      // The note is folded away, so a match in it would not be seen.
      const cells = Array.from(row.querySelectorAll("td:not(.note)"));
      row.hidden = !cells.some((cell) => cell.textContent.toLowerCase().includes(wanted));
    }
    this.show();
  }
}

const grids = Array.from(document.querySelectorAll(".grid"), (element) => new Grid(element));

function fitToWindow() {
  for (const grid of grids) grid.fit(grid.element.clientWidth);
}

fitToWindow();
addEventListener("resize", fitToWindow);
addEventListener("toggle", fitToWindow, true);
// A script is not told the paper's width.
addEventListener("beforeprint", () => {
  removeEventListener("resize", fitToWindow);
  for (const grid of grids) if (grid.element.clientWidth) grid.fit(PAPER_WIDTH);
});
addEventListener("afterprint", () => {
  addEventListener("resize", fitToWindow);
  fitToWindow();
});

document.getElementById("filter").addEventListener("input", (event) => {
  grids.find((grid) => grid.element.id === "table").filter(event.target.value.toLowerCase());
});
