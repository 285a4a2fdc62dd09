def changed_buses(old, new):
    """Those with other trips than before, or that the re-plan turned on the road."""
    before, after, now = old.routes(), new.routes(), new.revision
    turned = (
        {it.bus for it in now.underway if it.diversion and it.diversion.at_min == now.at_min} if now else ()
    )
    return [bus for bus in sorted({*before, *after}) if bus in turned or before.get(bus) != after.get(bus)]
