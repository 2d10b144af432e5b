"""Quotes and bookings."""

import asyncio

from fastapi import APIRouter, Response

from intercity_env.service.models.bookings import Booking, BookingRequest, Quote
from intercity_env.service.routes.shared import Booker, Id, Operator, TheService
from intercity_env.service.views import View, booking_view

router = APIRouter(prefix="/v1", tags=["bookings"])
_ALTERNATIVES = 3


@router.post("/quotes")
async def quote(_: Booker, request: BookingRequest, service: TheService) -> Quote:
    """Whether it could be had now; if not, the nearest times that could. It holds nothing."""
    answer, others = service.bookings.quote(request)
    for other in others:
        await asyncio.sleep(0)
        if window := service.bookings.try_out(other)[1]:
            answer.alternatives.append(window)
        if len(answer.alternatives) == _ALTERNATIVES:
            break
    return answer


@router.put("/bookings/{id}", response_model=Booking, responses={201: {"model": Booking}})
async def book(
    caller: Booker, id: Id, request: BookingRequest, service: TheService, response: Response
) -> View:
    """Confirmed or refused, for good. The same body again changes nothing; another is a 409."""
    found, is_new = service.bookings.book(id, request, caller)
    response.status_code = 201 if is_new else 200
    return booking_view(found, service.calendar.zone)


@router.get("/bookings/{id}", response_model=Booking)
async def get_booking(caller: Booker, id: Id, service: TheService) -> View:
    return booking_view(service.bookings.get(id, caller), service.calendar.zone)


@router.delete("/bookings/{id}", response_model=Booking)
async def cancel(caller: Booker, id: Id, service: TheService) -> View:
    """Until the rider is on board."""
    return booking_view(service.bookings.cancel(id, caller), service.calendar.zone)


@router.post("/bookings/{id}/erasure", response_model=Booking)
async def erase(caller: Operator, id: Id, service: TheService) -> View:
    """Forget the places and the note of a booking that is over."""
    return booking_view(service.bookings.erase(id, caller), service.calendar.zone)
