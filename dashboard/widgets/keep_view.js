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

  // The traces of a page share their time axis, and so their zoom.
  const isTrace = (chart) => chart.getOption().xAxis?.[0]?.type === "time";

  function adopt(chart) {
    adopted.add(chart);
    const setOption = chart.setOption.bind(chart);
    let zoom = [], legend = {}, dragging = false, waiting = null, pointer = null;

    chart.setOption = (option, how) => {
      waiting = dragging ? [option, how] : null;
      if (dragging) return;
      const dataZoom = option.dataZoom?.map((axis, i) => ({ ...axis, ...zoom[i] }));
      setOption({ ...option, dataZoom, legend: { ...option.legend, ...legend } }, how);
      if (pointer) chart.dispatchAction({ type: "showTip", ...pointer });
    };
    chart.getZr().on("mousemove", ({ offsetX, offsetY }) => { pointer = { x: offsetX, y: offsetY }; });
    chart.getZr().on("globalout", () => { pointer = null; });
    // A zoomed trace stands still, and must not be taken for a steady one.
    const notice = chart.getDom().appendChild(document.createElement("div"));
    Object.assign(notice, { hidden: true, textContent: "Zoomed: double-click to reset" });
    notice.style.cssText = `position:absolute;right:20px;bottom:50px;padding:0 6px;border-radius:4px;
      font-size:12px;color:#fff;background:#5f6670;pointer-events:none`;
    // Values rather than percentages: the view must not slide as readings arrive.
    chart.on("datazoom", (event) => {
      zoom = chart.getOption().dataZoom.map(({ start, end, startValue, endValue }) =>
        start === 0 && end === 100 ? {} : { startValue, endValue });
      notice.hidden = !zoom.some((axis) => "startValue" in axis);
      if (event.following || !isTrace(chart)) return;
      const times = "startValue" in zoom[0] ? zoom[0] : { start: 0, end: 100 };
      for (const other of window.tielineCharts().filter((one) => one !== chart && isTrace(one))) {
        other.dispatchAction({ type: "dataZoom", dataZoomIndex: 0, following: true, ...times });
      }
    });
    chart.on("legendselectchanged", ({ selected }) => { legend.selected = { ...legend.selected, ...selected }; });
    chart.on("legendscroll", ({ scrollDataIndex }) => { legend.scrollDataIndex = scrollDataIndex; });
    chart.getDom().addEventListener("dblclick", (event) => {
      event.stopPropagation(); // Streamlit would clear its selection, which the server takes for a click
      chart.dispatchAction({ type: "dataZoom", start: 0, end: 100 });
    }, { capture: true });

    // Redrawing under a pressed button would swallow the click.
    chart.getDom().addEventListener("pointerdown", (press) => {
      if (press.button !== 0) return;
      dragging = true;
      const released = new AbortController();
      const zoomToBox = dragBox(chart, press, released.signal);
      const release = (event) => {
        released.abort();
        if (event.type === "pointerup") zoomToBox();
        setTimeout(() => {
          dragging = false;
          if (waiting && !chart.isDisposed()) chart.setOption(...waiting);
        }, 50);
      };
      for (const name of ["pointerup", "pointercancel", "blur"]) {
        window.addEventListener(name, release, { signal: released.signal });
      }
    });
  }

  // ECharts has a box zoom of its own, but it leaks memory with every `notMerge`.
  function dragBox(chart, press, signal) {
    const frame = chart.getDom().getBoundingClientRect();
    const inChart = (x, y) => [x - frame.left, y - frame.top];
    // On a touch screen a drag has to scroll the page.
    if (press.pointerType === "touch" || !chart.containPixel("grid", inChart(press.clientX, press.clientY))) {
      return () => {};
    }
    const box = document.body.appendChild(document.createElement("div"));
    signal.addEventListener("abort", () => box.remove());
    let left, top, width = 0, height = 0;
    window.addEventListener("pointermove", ({ clientX, clientY }) => {
      [left, top] = [Math.min(press.clientX, clientX), Math.min(press.clientY, clientY)];
      [width, height] = [Math.abs(clientX - press.clientX), Math.abs(clientY - press.clientY)];
      box.style.cssText = `position:fixed;z-index:9999999;pointer-events:none;background:#858b9440;
        left:${left}px;top:${top}px;width:${width}px;height:${height}px`;
    }, { signal });
    return () => {
      const low = chart.convertFromPixel("grid", inChart(left, top + height));
      const high = chart.convertFromPixel("grid", inChart(left + width, top));
      // A flat box zooms one axis, and a click neither.
      const batch = [width, height].flatMap((size, i) =>
        size > 8 ? [{ dataZoomIndex: i, startValue: low[i], endValue: high[i] }] : []);
      if (batch.length) chart.dispatchAction({ type: "dataZoom", batch });
    };
  }

  window.tielineCharts = () =>
    [...document.querySelectorAll("[data-testid=stEChartsChart][aria-busy=false]")].map(instanceOf).filter(Boolean);
  setInterval(() => window.tielineCharts().filter((chart) => !adopted.has(chart)).forEach(adopt), 250);
})();
