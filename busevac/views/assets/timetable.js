// Where the buses and the people are at any minute of a plan.
const shareOf = (minute, from, to) => (minute >= to ? 1 : Math.max(0, (minute - from) / (to - from)));

class Timetable {
  constructor({ sites, buses = [] }) {
    this.sites = sites;
    this.buses = buses.map((legs) => legs.map(([route, origin, destination, leaves, arrives, bay, done, aboard, boarding, alighting]) =>
      ({ route, origin, destination, leaves, arrives, bay, done, aboard, boarding, alighting })));
    this.end = this.buses.reduce((end, legs) => Math.max(end, legs.at(-1).done), 0);
  }

  // People are safe once their bus is empty, as in the plan's figures; a crowd shrinks while its bus boards.
  at(minute) {
    const sites = new Map(this.sites.map((site) => [site.id, { people: comeBy(site, minute), inBay: 0, waiting: 0 }]));
    let safe = 0;
    const buses = this.buses.map((legs) => {
      for (const { destination, bay, done, boarding, alighting } of legs) {
        const delivered = done <= minute ? alighting : 0, site = sites.get(destination);
        safe += delivered;
        if (site) site.people = Math.max(0, site.people + delivered - boarding * shareOf(minute, bay, done));
      }
      const bus = busAt(legs, minute);
      if (sites.has(bus?.site)) sites.get(bus.site)[bus.doing]++;
      return bus;
    });
    return { sites, buses, safe };
  }
}

// Nothing, once its work is done.
function busAt(legs, minute) {
  const leg = legs.find(({ done }) => minute < done);
  if (!leg) return null;
  if (minute < leg.leaves) return { leg, doing: "waiting", site: leg.origin };
  if (minute < leg.arrives) return { leg, doing: "driving", share: shareOf(minute, leg.leaves, leg.arrives) };
  return { leg, doing: minute < leg.bay ? "waiting" : "inBay", site: leg.destination };
}

// As in model/arrivals.py.
function comeBy({ people = 0, arrivals = [] }, minute) {
  const next = arrivals.findIndex(([at]) => at > minute);
  if (next <= 0) return next ? people : 0;
  const [[start, low], [end, high]] = arrivals.slice(next - 1);
  return Math.floor((people * (low * (end - start) + (high - low) * (minute - start))) / (100 * (end - start)));
}
