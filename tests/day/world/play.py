"""One seeded day: the town surprises, its word reaches the desk late or garbled, and the desk is judged."""

import copy
import math
import random
from collections import Counter
from dataclasses import dataclass

from tests.day.world import grid
from tests.day.world.hearing import heard
from tests.day.world.town import Town

_SURPRISES_UNTIL, _ALL_OPEN_MIN, _DAY_MIN = 30, 120, 400
_NEAR_M = 50
_SURPRISES = "late more refused count broken broken back back out shut road road rumour"


class UntrueError(AssertionError):
    """The first argument names the rule, and the second tells the day."""


@dataclass(eq=False)
class Word:
    """A true report on its way to the desk."""

    minute: int
    line: str | tuple
    due: int
    bus: str | None = None
    garbled: str | None = None  # how it may be misheard
    changes_total: bool = False


class Play:
    def __init__(self, seed, desk_for):
        self.chance = chance = random.Random(seed)
        self.town = Town(chance, shared=seed % 2 == 1)
        self.notice, self.to_obey = 2 * (seed % 3 == 2), []
        self.desk, self.story = desk_for(self.town), []
        self.lag, self.muddle = chance.choice([0, 0, 2, 6]), chance.choice([0, 0.1, 0.2])
        self.on_the_way, self.wrong, self.undone = [], {}, []
        self.since, self.has_counts, self.is_guess = 0, False, False
        self.timetable = {bus: self.desk.sheet(bus) for bus in self.town.drivers}  # the last that each has
        self.ways = {bus: [order.way for order in sheet] for bus, sheet in self.timetable.items()}
        self.had, self.heard_until = {}, {}
        for bus, driver in self.town.drivers.items():
            driver.orders = list(self.timetable[bus])
        self.believed, self.fetched = self.desk.positions(), []

    def run(self):
        town, chance = self.town, self.chance
        while town.outside or self.on_the_way or self.wrong or self.undone:
            self.require(town.minute < _DAY_MIN, "the day ends")
            self.obey()
            if self.since <= town.minute < _SURPRISES_UNTIL and chance.random() < 0.3:
                self.surprise()
            while town.closed and town.minute == _ALL_OPEN_MIN:  # a bus may have broken down on one
                self.send(("reopened", town.closed.pop()))
            self.listen()
            self.dispatch()
            for visit in town.run_a_minute():
                self.radio(visit)
            self.desk.set_clock(town.minute)
            self.judge(may_move_m=grid.MAIN + _NEAR_M)
        self.wind_up()

    # The town

    def surprise(self):
        town, chance, now = self.town, self.chance, self.town.minute
        serving = [d for d in town.drivers.values() if not (d.is_broken or d.is_out)]
        driver, site = chance.choice(serving), chance.choice(list(town.waiting))
        is_free = driver.orders and driver.busy_until <= now and not (driver.improvises or driver.is_blocked)
        match chance.choice(_SURPRISES.split()):
            case "late" if is_free and len(self.timetable[driver.id]) >= len(driver.orders):
                driver.late += (minutes := chance.randint(1, 8))
                driver.busy_until = now + minutes
                self.send(self.lateness(driver), now + minutes, bus=driver.id)
            case "more" if site[0] == "S":
                town.waiting[site] += (more := chance.randint(1, 12))
                self.send(f"{site} more {more}", garbled=f"{site} more {more + 5}", changes_total=True)
            case "refused" if site[0] == "H" and town.waiting[site] and not self.is_due_at(site):
                town.waiting[site], self.has_counts = 0, True
                self.send(f"{site} refused", changes_total=True)
            case "count" if site[0] == "S" and all(d.busy_until <= now for d in serving):
                self.has_counts = True
                self.send(f"{site} waiting {town.waiting[site]}", garbled=f"{site} waiting 1")
            case "broken" if len(serving) > 2 and driver.busy_until <= now:
                driver.is_broken = True
                self.send(f"{driver.id} broken {driver.aboard}", bus=driver.id)
            case "back" if broken := [d for d in town.drivers.values() if d.is_broken]:
                town.mend(broken[0])
                self.send(f"{broken[0].id} back", bus=broken[0].id)
            case "out" if len(serving) > 2 and driver.aboard and is_free:
                driver.is_out = True
                self.send(f"{driver.id} out", bus=driver.id)
            case "shut":
                shelter = min(town.shut, default=chance.choice(["D1", "D2"]))
                town.shut ^= {shelter}
                self.send(f"{shelter} {'shut' if town.shut else 'open'}")
            case "road":
                ahead = [
                    grid.street_of(*order.way[k : k + 2])
                    for order in driver.orders[:2]
                    for k in range(len(order.way) - 1)
                ]
                taken = {
                    grid.street_of(at, at)
                    for at in (*town.sites.values(), *(d.at for d in town.drivers.values() if d.is_broken))
                }
                streets = sorted(
                    town.closed
                    if town.closed and chance.random() < 0.4 * len(town.closed) + 0.2
                    else set(ahead) - taken - town.closed
                )
                if streets:
                    town.closed ^= {street := chance.choice(streets)}
                    for each in serving:
                        each.may_leave = None if each.may_leave == street else each.may_leave
                    self.send(("closed" if street in town.closed else "reopened", street))
            case "rumour" if self.muddle:
                lines = [f"{driver.id} broken", f"{driver.id} late 7", f"{site} clear"]
                if number := self.enter(now, chance.choice(lines + ["D1 shut"] * (not town.shut))):
                    self.wrong[number] = None

    def lateness(self, driver):
        late = driver.orders[0].bay + driver.late - self.timetable[driver.id][-len(driver.orders)].bay
        return f"{driver.id} late {max(0, late)}"

    def is_due_at(self, site):
        """Or its driver would be the one to tell."""
        orders = (order for driver in self.town.drivers.values() for order in driver.orders)
        return any(order.site == site and order.bay <= self.town.minute + 4 for order in orders)

    def radio(self, visit):
        """A driver for whom all goes by the plan may keep quiet."""
        driver, order, people, trip = visit
        plan = self.timetable[driver.id][-len(driver.orders) - 1 :][:1]
        at_shelter, now = order.site[0] == "D", self.town.minute - 1
        is_usual = not driver.improvises and [(it.site, it.bay, it.take) for it in plan] == [
            (order.site, now, people * (not at_shelter))
        ]
        driver.improvises = False
        if is_usual and not self.is_guess and self.is_up_to_date and self.chance.random() < 0.5:
            self.story.append(f"{now}: ({driver.id} at {order.site} {people})")
            return
        words = f"{driver.id} {'arrived' if at_shelter else 'left'} {order.site} {{}} trip {trip}"
        minute = now if at_shelter else driver.busy_until
        self.send(words.format(people), minute, bus=driver.id, garbled=words.format(abs(people - 3)))

    def send(self, line, minute=None, **facts):
        minute = self.town.minute if minute is None else minute
        self.on_the_way.append(Word(minute, line, minute + self.chance.randint(0, self.lag), **facts))

    # The desk

    def listen(self):
        chance, desk = self.chance, self.desk
        for number, word in list(self.wrong.items()):
            if chance.random() < 0.4:
                if word:
                    self.do(
                        f"corrects {number}: {word.line}",
                        desk.enter,
                        word.minute,
                        word.line,
                        replaces=[number],
                    )
                else:
                    self.do(f"strikes {number}", desk.strike, number)
                del self.wrong[number]
                self.judge()
        while self.undone and chance.random() < 0.6:
            self.do(f"puts back {self.undone[-1]}", desk.strike, self.undone.pop(), struck=False)
            self.judge()
        for word in [word for word in self.on_the_way if word.due <= self.town.minute]:
            self.hear(word)

    def hear(self, word):
        chance = self.chance
        is_garbled = word.garbled and chance.random() < self.muddle
        if not (number := self.enter(word.minute, word.garbled if is_garbled else word.line)):
            return
        self.on_the_way.remove(word)
        if is_garbled:
            self.wrong[number] = word
        elif chance.random() < self.muddle:
            self.do("hears it twice", self.desk.enter, word.minute, word.line, insists=False)
        elif chance.random() < self.muddle:
            self.do(f"undoes {number}", self.desk.strike, number)
            self.undone.append(number)
        self.judge()

    def enter(self, minute, line):
        """None if the desk refuses it, as it may while it lacks other reports."""
        self.story.append(f"{self.town.minute}: hears of {minute}: {line}")
        try:
            number = self.desk.enter(minute, line)
        except self.desk.Refusal as refusal:
            self.story[-1] += f" REFUSED {refusal}"
            self.require(self.wrong or self.undone or self.on_the_way[1:], "a true report is taken")
            return None
        self.story[-1] += f" = {number}"
        self.believed = self.desk.positions()
        return number

    def dispatch(self):
        town, desk, chance = self.town, self.desk, self.chance
        is_needed = not (desk.calls() or desk.holds())
        is_whim = town.minute < _SURPRISES_UNTIL and chance.random() < (0.15 if desk.calls() else 0.01)
        if town.minute >= self.since and (is_whim or (is_needed and chance.random() < 0.4)):
            self.replan()
        eager = chance.choice([0, 0.5, 1, 1])
        for key, words in desk.calls().items():
            if chance.random() < eager:
                self.call(key, words)

    def replan(self):
        town, desk = self.town, self.desk
        self.is_guess |= not self.is_up_to_date
        self.do("re-plans", desk.replan, self.chance.choice, self.notice)
        self.story[-1] += f" {desk.calls()}"
        self.since = town.minute + self.notice
        self.had = {bus: driver.stops_known for bus, driver in town.drivers.items()}
        for bus in town.drivers:
            self.story.append(f"      {bus} {[tuple(order[:6]) for order in desk.sheet(bus)]}")
            if f"bus:{bus}" not in desk.calls():
                self.timetable[bus] = desk.sheet(bus)
                for word in self.on_the_way:  # he will tell his delay against the latest plan
                    if word.bus == bus and " late " in word.line and word.minute > town.minute:
                        word.line = self.lateness(town.drivers[bus])
        for pickup, bus in Counter(desk.pickups_at_buses()) - Counter(self.fetched):
            if (driver := town.drivers[bus]).is_broken and not driver.set_down:
                town.set_down(driver, pickup)
        self.fetched = desk.pickups_at_buses()
        self.judge(may_move_m=_NEAR_M)

    def call(self, key, words):
        """A driver first tells his own news. One who is held up or seeks his way cannot be reached."""
        self.require(len(words.split()) <= 45, "a call is short", words)
        bus = key.partition(":")[2]
        driver = self.town.drivers.get(bus) if key.startswith("bus") else None
        if driver and key != self.next_call(bus):
            return
        if driver:
            news = [word for word in self.on_the_way if word.bus == driver.id]
            is_driving = len(driver.orders) > driver.unheard and not (driver.is_blocked or driver.is_broken)
            is_seeking = driver.improvises and is_driving
            if is_seeking or any(word.minute > self.town.minute for word in news):
                return
            for word in news:
                self.hear(word)
            self.town.halt(driver, words, self.since)
            self.to_obey.append((driver, key, words))
            self.obey()
        self.do(f"calls {key}", self.desk.tick, key)
        self.judge(may_move_m=_NEAR_M)

    def obey(self):
        """Once the notice has run out."""
        while self.to_obey and self.town.minute >= self.since:
            driver, key, words = self.to_obey.pop(0)
            sheet = self.desk.sheet(driver.id)
            unheard = self.left_unheard(driver.id, sheet, words, is_first=key.startswith("bus:"))
            if key.startswith("bus:"):
                self.timetable[driver.id], driver.unheard = sheet, unheard
                self.town.tell(driver, sheet, self.since, words, self.desk.closed_in_plan())
            else:
                driver.unheard = min(driver.unheard, unheard)

    def next_call(self, bus):
        return next((key for key in self.desk.calls() if key.partition(":")[2] == bus), None)

    def left_unheard(self, bus, sheet, words, *, is_first):
        """The words and what he holds must give every stop of the sheet, which lends minutes and turns."""
        said, had = heard(words), self.had[bus]
        self.require(said.then, "a call says what follows it", words)
        start = self.place_of(said, sheet, words)
        end, sites = start + len(said.moves), [order.site for order in sheet]
        self.require((end == len(sheet)) == (said.then == "stop"), "a call says what follows it", words)
        if not is_first:
            self.require(start == self.heard_until[bus], "a call goes on from the last", words)
        elif not self.is_guess and (said.moves or said.minute is not None):
            self.require(had[:start] == sites[:start], "he has the stops before a call's", words, had)
        if said.then == "go on as before" and not self.is_guess:
            self.require(had[end - len(sheet) :] == sites[end:], "he has what he goes on with", words, had)
        for move, order in zip(said.moves, sheet[start:], strict=False):
            self.learn_the_way(bus, move, order, words)
        self.heard_until[bus] = end
        return (len(sheet) - end) * (said.then == "wait for our call")

    def place_of(self, said, sheet, words):
        """How many of the sheet's stops come before those of the call."""
        behind = sum(order.bay < self.since for order in sheet)
        stops = [(order.site.partition("@")[0], order.take) for order in sheet]
        if said.minute is None:
            starts = [behind]
        elif said.moves:
            starts = [k for k, order in enumerate(sheet) if k >= behind and order.leaves == said.minute]
        else:
            starts = [k for k, order in enumerate(sheet, 1) if order.bay == said.minute]
        told = [move[:2] for move in said.moves]
        start = next((k for k in starts if stops[k : k + len(told)] == told), None)
        self.require(start is not None, "the words are those of the plan", words, stops)
        return start

    def learn_the_way(self, bus, move, order, words):
        is_new = not any(order.way[-len(way[1:]) :] == way[1:] for way in self.ways[bus])
        if order.leaves >= self.since and order.way[1:]:
            self.require(move.streets <= grid.numbers(order.way), "the streets named are on his way", words)
            self.require(move.streets or not is_new or self.is_guess, "a new way is named", words, order)
        self.ways[bus].append(order.way)

    def wind_up(self):
        for site in self.town.waiting:
            self.enter(self.town.minute, f"{site} clear")
        self.enter(self.town.minute, "all arrived")
        self.has_counts = True
        self.judge()
        self.require(self.desk.is_finished(), "a finished day says so")

    def do(self, what, action, *arguments, **options):
        self.story.append(f"{self.town.minute}: {what}")
        action(*arguments, **options)
        if action not in (self.desk.tick, self.desk.replan):  # a report may move what is believed
            self.believed = self.desk.positions()

    # The judge

    @property
    def is_up_to_date(self):
        is_seeking = any(d.improvises and d.orders and not d.is_broken for d in self.town.drivers.values())
        return not (self.on_the_way or self.wrong or self.undone or is_seeking)

    def judge(self, may_move_m=0):
        town, desk = self.town, self.desk
        before, self.believed = self.believed, desk.positions()
        if town.minute < self.since or self.to_obey:  # the desk looks ahead to the end of its notice
            return
        for bus, place in self.believed.items():
            self.require(math.dist(before[bus], place) <= may_move_m, "no bus jumps", bus, before[bus], place)
        waiting, on_buses, housed = desk.people()
        self.require(min(*waiting.values(), on_buses, *housed.values()) >= 0, "no count is below 0")
        if self.wrong or self.undone or any(word.changes_total for word in self.on_the_way):
            return
        self.require(not (desk.is_finished() and town.outside), "finished is true")
        if self.is_up_to_date or not self.has_counts:
            total = sum(waiting.values()) + on_buses + sum(housed.values())
            self.require(
                total == town.outside + town.housed.total(), "nobody is lost or doubled", desk.people()
            )
        if self.is_up_to_date:
            self.judge_by_the_truth(on_buses, housed)

    def judge_by_the_truth(self, on_buses, housed):
        town, desk = self.town, self.desk
        riding = sum(driver.aboard for driver in town.drivers.values() if not driver.is_broken)
        is_right = on_buses == riding and all(town.housed[id] == people for id, people in housed.items())
        self.require(is_right, "people are where they are said to be", desk.people())
        self.require(
            not any(town.waiting[site] for site in desk.ticked_off()), "a tick is true", desk.people()
        )
        for bus, driver in town.drivers.items():
            off_m = math.dist(driver.at, self.believed[bus])
            self.require(
                driver.improvises or off_m <= grid.MAIN + _NEAR_M,
                "a bus is where it is said to be",
                bus,
                self.believed[bus],
            )
            if town.closed and not driver.is_broken and town.closures_ahead(driver):
                is_listed = self.next_call(bus) or bus in desk.must_call()
                self.require(is_listed, "no bus is left to enter a closure", bus)
        if desk.holds():
            future = copy.deepcopy(town)
            while future.outside and future.minute < town.minute + 150:
                future.run_a_minute()
            self.require(not future.outside, "holds is true", future.waiting)

    def require(self, is_true, rule, *details):
        if not is_true:
            town = self.town
            truth = [town.minute, town.sites, town.waiting, town.housed, *town.drivers.values()]
            raise UntrueError(rule, "\n".join(map(str, [*self.story, *truth, details])))
