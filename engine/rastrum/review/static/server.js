// Requests. They go one after another, so that keys which are typed ahead keep their order.

const token = new URLSearchParams(location.search).get("token");
let queue = Promise.resolve();

function address(path, query = {}) {
  return `${path}?${new URLSearchParams({ ...query, token })}`;
}

async function ask(path, body) {
  const options = body && { method: "POST", headers: { "Content-Type": "application/json" }, body: JSON.stringify(body) };
  const response = await fetch(address(path), options).catch(() => {
    throw new Error("The server has stopped. Your answers are saved; run rastrum review again to go on.");
  });
  const data = await response.json();
  if (!response.ok) throw Object.assign(new Error(data.error), { stale: response.status === 409 });
  return data;
}

function inTurn(work) {
  queue = queue.then(async () => {
    document.body.classList.add("busy");
    byId("trouble").hidden = true;
    try {
      await work();
    } catch (error) {
      if (error.stale) await ask("state").then(show).catch(() => {});
      Object.assign(byId("trouble"), { textContent: error.message, hidden: false });
    }
    document.body.classList.remove("busy");
  });
}
