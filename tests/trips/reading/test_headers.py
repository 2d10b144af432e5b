import pytest

from intercity_env.errors import InputError
from intercity_env.trips.reading.headers import TRIPS, check_field_names, find_columns

FIELDS = ["pickup_time", "pickup_lat", "pickup_lon", "dropoff_lat", "dropoff_lon", "passengers"]


@pytest.mark.parametrize(
    "header",
    [
        "Pickup Time,Pick-up Latitude,Pick up Longitude,Drop-off Lat,DropOff Lng,No. of Passengers",
        "departureTime,originLat,originLng,destinationLat,destinationLng,partySize",
        "STARTTIME,STARTLAT,STARTLON,ENDLAT,ENDLON,PAX",
        "time,from_lat,from_lon,to_lat,to_lon,seats",
        "timestamp,lat_from,long_from,lat_to,long_to,riders",
        "datetime,olat,olng,dlat,dlng,num_passengers",
        "started_at,start.lat,start.lng,end.lat,end.lng,people",
        "PUDateTime,PULat,PULon,DOLat,DOLon,PassengerCount",
        "Trip Start Timestamp,Pickup Centroid Latitude,Pickup Centroid Longitude,"
        "Dropoff Centroid Latitude,Dropoff Centroid Longitude,Passenger(s)",
        "lpep_pickup_datetime,pickup_y,pickup_x,dropoff_y,dropoff_x,passenger_count",
        "departure,starting_lat,starting_lng,dest_lat,dest_lng,persons",
        "上车时间,上车纬度,上车经度,下车纬度,下车经度,人数",
        "出发时间,出发地纬度,出发地经度,目的地纬度,目的地经度,乘车人数",
        "预约出发时间,上车点纬度,上车点经度,下车点纬度,下车点经度,乘客数",
        "用车时间,起点纬度(度),起点经度(度),终点纬度(度),终点经度(度),乘客数量",
        "上車時間,起點緯度,起點經度,終點緯度,終點經度,人數",
        "预约时间,起点纬度,起点经度,终点纬度,终点经度,座位数",
    ],
)
def test_common_names(header):
    assert find_columns(header.split(","), TRIPS, {}) == {n: i for i, n in enumerate(FIELDS)}


@pytest.mark.parametrize(
    ("name", "field"),
    [
        ("order_time", "booked"),
        ("createdAt", "booked"),
        ("下单时间", "booked"),
        ("Earliest pickup", "pickup_earliest"),
        ("pickup_window_end", "pickup_latest"),
        ("最晚到达时间", "dropoff_latest"),
        ("arrival time", "dropoff_time"),
        ("Price ($)", "fare"),
        ("订单金额", "fare"),
        ("Trip Miles", "distance"),
        ("里程(公里)", "distance"),
        ("trip_seconds", "duration"),
        ("travel_time", "duration"),
        ("minutes", "duration"),
        ("trip_time_in_secs", "duration"),
        ("日期", "pickup_date"),
    ],
)
def test_optional_columns(name, field):
    assert find_columns([*FIELDS, name], TRIPS, {})[field] == 6


def test_lookalikes_are_left_alone():
    others = (
        "passenger_id,passenger name,乘客电话,tip_amount,tolls_amount,VendorID,origin,to,"
        "pickup_zone,PULocationID,pickup_time_zone,destination city,store_and_fwd_flag,order_no,"
        "driver_lat,pickup_weekday,update_time,rate,platform,latency,price_per_km,end_state"
    )
    assert list(find_columns(FIELDS + others.split(","), TRIPS, {}).values()) == [1, 2, 3, 4, 0, 5]


def test_the_fare_is_preferred_to_the_total():
    assert find_columns([*FIELDS, "total_amount", "fare_amount"], TRIPS, {})["fare"] == 7


@pytest.mark.parametrize(
    ("extra", "flags", "choice"),
    [
        ("start_lat", '--column "pickup_lat=pickup_lat" or --column "pickup_lat=start_lat"', None),
        ("Pickup Lat", '--column "pickup_lat=#2" or --column "pickup_lat=#7"', "#7"),
        ("pickup_lat", '--column "pickup_lat=#2" or --column "pickup_lat=#7"', "#7"),
    ],
)
def test_two_candidates_need_a_choice(extra, flags, choice):
    with pytest.raises(InputError, match=flags):
        find_columns([*FIELDS, extra], TRIPS, {})
    assert find_columns([*FIELDS, extra], TRIPS, {"pickup_lat": choice or extra})["pickup_lat"] == 6


def test_column_settles_an_unknown_name_or_ignores_a_column():
    header = ["Vertrek", *FIELDS[1:]]
    with pytest.raises(InputError, match="--column pickup_time=HEADER"):
        find_columns(header, TRIPS, {})
    found = find_columns(header, TRIPS, {"pickup_time": " VERTREK", "passengers": ""})
    assert found == {name: place for place, name in enumerate(FIELDS[:5])}
    with pytest.raises(InputError, match="did you mean 'Vertrek'"):
        find_columns(header, TRIPS, {"pickup_time": "Vertek"})
    with pytest.raises(InputError, match="did you mean 'pickup_time'"):
        check_field_names({"pickuptime": "Abfahrt"})
