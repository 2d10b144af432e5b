"""The constants of each dispatcher. They were chosen on validation days."""

from agents.scheduler.tuning import Tuning

STANDARD = Tuning(
    opening=6.0,
    answering=40.0,
    polishing=12.0,
    per_booking=13.0,
    per_minute=4.0,
    rescuing=1.0,
    future=1.0,
    expected_worth=0.6,
    trust=150.0,
    booking_worth=1.45,
    opening_heat=0.1,
    heat=0.015,
    horizon_minutes=110.0,
    reach_minutes=50.0,
    ruined_trips=4.0,
    receivers=9.0,
    ruin_share=0.5,
    outsiders=5.0,
    second_line=0.3,
    spare_vans=40.0,
    swap_partners=16.0,
    door_margin=0.6,
    trip_guard=0.3,
    early_start=2.5,
    risk_price=0.02,
    late_price=0.3,
)
PRESETS = {
    "standard": STANDARD,
    "strong": STANDARD._replace(
        opening=40.0, answering=300.0, polishing=120.0, per_booking=170.0, per_minute=60.0
    ),
}
INSERTION = STANDARD._replace(
    opening=0.0,
    answering=0.0,
    polishing=0.0,
    per_booking=0.0,
    per_minute=0.0,
    rescuing=0.0,
    future=0.0,
    booking_worth=float("inf"),
)
HINDSIGHT = STANDARD._replace(
    opening=600.0, polishing=0.0, per_booking=2.0, expected_worth=1.0, booking_worth=1.0, heat=1e-9
)
