// Streamlit hands ECharts each new option with `notMerge`, which forgets the zoom, legend and tooltip.
// This carries them over. Should a later Streamlit hide its charts from it, they still draw.
(() => {
  if (window.tielineCharts) return;
  const adopted = new WeakSet();

  // Streamlit keeps the ECharts instance in the state of a React component above the element.
  function instanceOf(element) {
    const key = Object.keys(element).find((name) => name.startsWith("__reactFiber"));
    for (let fiber = element[key]; fiber; fiber = fiber.return) {
      for (let hook = fiber.memoizedState; hook; hook = hook.next) {
        const state = hook.memoizedState;
        if (state?.setOption && state.getDom() === element && !state.isDisposed()) return state;
      }
    }
  }

  function adopt(chart) {
    adopted.add(chart);
    const setOption = chart.setOption.bind(chart);
    let zoom = [], legend = {}, dragging = false, waiting = null, pointer = null;

    function allowBoxZoom() {
      // On a touch screen a drag has to scroll the page.
      if (matchMedia("(pointer: coarse)").matches) return;
      chart.dispatchAction({ type: "takeGlobalCursor", key: "dataZoomSelect", dataZoomSelectActive: true });
    }

    chart.setOption = (option, how) => {
      waiting = dragging ? [option, how] : null;
      if (dragging) return;
      const dataZoom = option.dataZoom?.map((axis, i) => ({ ...axis, ...zoom[i] }));
      setOption({ ...option, dataZoom, legend: { ...option.legend, ...legend } }, how);
      allowBoxZoom();
      if (pointer) chart.dispatchAction({ type: "showTip", ...pointer });
    };
    chart.getZr().on("mousemove", ({ offsetX, offsetY }) => { pointer = { x: offsetX, y: offsetY }; });
    chart.getZr().on("globalout", () => { pointer = null; });
    // Values rather than percentages: the view must not slide as readings arrive.
    chart.on("datazoom", () => {
      zoom = chart.getOption().dataZoom.map(({ start, end, startValue, endValue }) =>
        start === 0 && end === 100 ? {} : { startValue, endValue });
    });
    chart.on("legendselectchanged", ({ selected }) => { legend.selected = { ...legend.selected, ...selected }; });
    chart.on("legendscroll", ({ scrollDataIndex }) => { legend.scrollDataIndex = scrollDataIndex; });
    chart.getDom().addEventListener("dblclick", (event) => {
      event.stopPropagation(); // Streamlit would clear its selection, which the server takes for a click
      chart.dispatchAction({ type: "dataZoom", start: 0, end: 100 });
    }, { capture: true });

    // Redrawing under a pressed button would swallow the click or the box being dragged.
    chart.getDom().addEventListener("pointerdown", () => {
      dragging = true;
      const released = new AbortController();
      const release = () => {
        released.abort();
        setTimeout(() => {
          dragging = false;
          if (waiting && !chart.isDisposed()) chart.setOption(...waiting);
        }, 50);
      };
      for (const name of ["pointerup", "pointercancel", "blur"]) {
        window.addEventListener(name, release, { signal: released.signal });
      }
    });
    allowBoxZoom();
  }

  window.tielineCharts = () =>
    [...document.querySelectorAll("[data-testid=stEChartsChart][aria-busy=false]")].map(instanceOf).filter(Boolean);
  setInterval(() => window.tielineCharts().filter((chart) => !adopted.has(chart)).forEach(adopt), 250);
})();
