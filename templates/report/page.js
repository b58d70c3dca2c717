// The list of contents, made from the sections that the report has.
for (const nav of document.querySelectorAll("nav")) {
  for (const section of document.querySelectorAll("main > section[id]")) {
    const link = nav.appendChild(document.createElement("a"));
    link.href = "#" + section.id;
    link.textContent = section.querySelector("h2").textContent;
  }
}

// The text that packing.py compressed.
function unpacked(packed) {
  const letters = atob(packed), bytes = new Uint8Array(letters.length);
  for (let at = 0; at < bytes.length; at++) bytes[at] = letters.charCodeAt(at);
  return new Response(new Blob([bytes]).stream().pipeThrough(new DecompressionStream("deflate"))).text();
}

// A packed part is our own markup, in which users' text is already escaped.
const markupOf = (part) => part.markup ??= unpacked(part.textContent);
addEventListener("toggle", async (event) => {
  const part = event.target.querySelector(":scope > .packed");
  if (!part) return;
  const markup = await markupOf(part);
  if (part.isConnected) part.outerHTML = markup;
}, true);
