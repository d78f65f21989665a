// Choosing a county and a town, or searching for one.
const REST_MS = 250;

/**
 * `onChoice` gets null when the list could not be loaded.
 * @param {(spot: Spot | null) => void} onChoice
 */
export function setUpNames(onChoice) {
  const [county, town] = [document.getElementById("county"), document.getElementById("towns")];
  const [search, matches] = [document.getElementById("search"), document.getElementById("matches")];
  let turn = 0;

  /** @param {Record<string, string>} query @param {(spots: Spot[]) => void} show */
  async function load(query, show) {
    const own = ++turn;
    const url = `${document.getElementById("by-name").dataset.places}?${new URLSearchParams(query)}`;
    const answer = await fetch(url).then((response) => response.json()).catch(() => null);
    if (own !== turn) return;
    if (answer?.places) show(answer.places);
    else onChoice(null);
  }

  county.onchange = () => load({ county: county.value }, (spots) => {
    town.replaceChildren(...spots.map((spot, index) => new Option(index ? spot.name : gettext("Choose the town"), String(index))));
    town.disabled = spots.length < 2;
    town.onchange = () => onChoice(spots[Number(town.value)]);
    if (spots.length) onChoice(spots[0]);
  });

  /** @param {Spot} spot */
  function match(spot) {
    const onclick = () => {
      matches.replaceChildren();
      onChoice(spot);
    };
    return Object.assign(document.createElement("button"), { type: "button", textContent: `${spot.name} ${spot.within}`, onclick });
  }

  let timer = 0;
  search.onkeydown = (event) => event.key !== "Enter";
  search.oninput = () => {
    clearTimeout(timer);
    timer = setTimeout(() => load({ q: search.value }, (spots) => {
      matches.replaceChildren(...spots.map(match), !spots.length && search.value.trim() ? gettext("No such place is loaded.") : "");
    }), REST_MS);
  };
}
