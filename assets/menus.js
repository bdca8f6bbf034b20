// A menu is a `details` of class "menu". It closes on Escape, on a press outside, and on a choice.
(() => {
  const close = (shouldClose) => {
    for (const menu of document.querySelectorAll(".menu[open]")) if (shouldClose(menu)) menu.open = false;
  };
  addEventListener("pointerdown", ({ target }) => close((menu) => !menu.contains(target)));
  addEventListener("focusin", ({ target }) => close((menu) => !menu.contains(target)));
  addEventListener("click", ({ target }) => close((menu) => menu.contains(target.closest?.("button"))));
  addEventListener(
    "keydown",
    (event) => {
      const menu = event.key === "Escape" && document.querySelector(".menu[open]");
      if (!menu) return;
      event.stopPropagation();
      menu.open = false;
      menu.querySelector("summary").focus();
    },
    true,
  );
})();
