"""Planning figures with their sources, as help beside the fields."""

BAYS = (
    "How many buses can stand and load or unload at once. Leave it empty for no limit. Count fewer if they "
    "stand in a row at the kerb: 2, 3, 4 and 5 such bays work like 1.75, 2.45, 2.65 and 2.75 (Transit "
    "Capacity and Quality of Service Manual)."
)
KERB = (
    "Buses stop in a row on the carriageway, and hold up those behind. Otherwise the site is a yard off the "
    "street, with its bays side by side. The plan is the same; the traffic test shows the difference."
)
BOARDING = (
    "Without a fare, boarding takes 1.75 s a person, and 0.5 s more with steps; getting off takes 1.75 to "
    "2.5 s, and the doors 14 s (Transit Capacity and Quality of Service Manual). Luggage is not counted. "
    "A wheelchair takes about 5 minutes to load (a Berkeley study of 2025, second hand)."
)
ARRIVALS = (
    "No bus takes more people than have come. In a Berkeley study of 2025 (second hand), about 20 % of "
    "people set off within 30 minutes, 60 % within an hour and 86 % within an hour and a half."
)
READY = (
    "When these buses can leave the depot. The evacuation time estimates of Indian Point and Surry allow "
    "90 to 180 minutes to call in drivers and buses."
)
OWN_BOARDING = "A stop here takes at least this long, such as 15 minutes for a stretcher."
PER_TRIP = "The most pickups or homes at which a vehicle may call before it drives to a shelter."
