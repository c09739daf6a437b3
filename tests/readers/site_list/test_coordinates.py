"""The headings follow those of the FCC's, the FAA's and ITU's lists. The rows are made up."""

import pytest
from hypothesis import given
from hypothesis import strategies as st
from pytest import approx

import ituatmos as ia

MIAMI = [25.809722, -80.352778]  # 25° 48' 35" N, 80° 21' 10" W


def place(sites):
    return [sites.lat.item(), sites.lon.item()]


@pytest.mark.parametrize(
    "text",
    [
        "name,Latitude Degrees,Latitude Minutes,Latitude Seconds,Longitude Degrees,Longitude Minutes,"
        "Longitude Seconds,altitude_m\nA,25,48,35,-80,21,10,2",
        "lat_degrees|lat_minutes|lat_seconds|lat_direction|long_degrees|long_minutes|long_seconds|long_direction|"
        "max_lat_degrees|max_lat_minutes\n25|48|35.0|N|080|21|10.0|W||",
        "LAT_DEG,LAT_MIN,LAT_SEC,LAT_HEMIS,LAT_DECIMAL,LONG_DEG,LONG_MIN,LONG_SEC,LONG_HEMIS,LONG_DECIMAL\n"
        "25,48,35,N,25.809722,80,21,10,W,-80.352778",
        "long_deg,long_ew,long_min,long_sec,lat_deg,lat_ns,lat_min,lat_sec\n80,W,21,10,25,N,48,35",
        "SID_LAT_N_S,SID_LAT_DEG,SID_LAT_MIN,SID_LAT_SEC,SID_LONG_E_W,SID_LONG_DEG,SID_LONG_MIN,SID_LONG_SEC\n"
        "N,25,48,35,W,80,21,10",
        "SID_LAT_N_S,SID_LAT_DEG,SID_LAT_MIN,SID_LONG_E_W,SID_LONG_DEG,SID_LONG_MIN,Latitude(Deg),Longitude(Deg)\n"
        "N,25,48,W,80,21,25.809722,-80.352778",
        '"LatD", "LatM", "LatS", "NS", "LonD", "LonM", "LonS", "EW"\n25, 48, 35, "N", 80, 21, 10, "W"',
        "LATDEG,LATMIN,LATSEC,LONGDEG,LONGMIN,LONGSEC\n25,48,35,-80,-21,-10",
        "Lat Dir,Lat Deg,Lat Min,Lon Dir,Lon Deg,Lon Min\nNorth,25,48.58333,west,80,21.16667",
        "lat_dd;lat_mm;lat_ss;lon_dd;lon_mm;lon_ss\n25;48;35,0;-80;21;10,000",
        "DEG_LAT,MIN_LAT,SEC_LAT,DEG_LON,MIN_LON,SEC_LON\n25,48,35,-80,21,10",
        "Lat (°)\tLat (')\tLat (″)\tLon (°)\tLon (′)\tLon ('')\n25°\t48'\t35″\t-80°\t21′\t10''",
        "Latitude,Min,Sec,N/S,Longitude,Min,Sec,E/W\n25,48,35,N,80,21,10,W",
        "Lat,Min,Sec,Dir,Lon,Min.1,Sec.1,Dir.1\n25,48,35,N,80,21,10,W",
        "Site,Latitude,,,,Longitude\n,deg,min,sec,N/S,deg,min,sec,E/W\nA,25,48,35,N,80,21,10,W",
        ",Latitude,,,Longitude\nSite,D,M,S,D,M,S\nA,25,48,35,-80,21,10",
        "lat,lat,lat,lon,lon,lon\ndeg,min,sec,deg,min,sec\n25,48,35,-80,21,10",
        "lat_deg lat_min lat_sec lon_deg lon_min lon_sec\n25 48 35 -80 21 10",
        "lat,NS,lon,EW\n25.809722,N,80.352778,W",
        "lat,,lon,,name\n25.809722,N,80.352778,W,A",
        "lat,lon,Hemisphere\n25.809722,80.352778,Western",
        "lat,lat_sign,lon,lon_sign\n25.809722,+,80.352778,-",
        "GPSLatitude,GPSLatitudeRef,GPSLongitude,GPSLongitudeRef\n25 48 35,N,80 21 10,W",
        "Latitude (DMS),Longitude (DMS)\n25 48 35 N,80 21 10 W",
        "Latitude (deg min sec),Longitude (deg min sec)\n25:48:35,-80:21:10",
        "Lat (DMS),Lon (DMS),Lat (DD),Lon (DD)\n25 48 35 N,80 21 10 W,25.809722,-80.352778",
        "Latitude (N/S),Longitude (E/W)\n25.809722 N,80.352778 W",
        "decimalLatitude,decimalLongitude\n25.809722,-80.352778",
        "Latitude (WGS84),Longitude (WGS 84)\n25.809722,-80.352778",
        "lat,lon,sat_lon,sat_lon_dir\n25.809722,-80.352778,30,W",
        "lat,lon,ref_lat,ref_lon\n25.809722,-80.352778,3.5,4",
        "lat_deg,lat_min,lat_sec,lon_deg,lon_min,lon_sec\n25 deg,48 Min,35 sec,-80 deg,21 min,10 sec",
        "lat,lon,tx_lat,tx_lon\n25.809722,-80.352778,3,4",
        "lat,lon,lat_min,lat_max,licensed\n25.809722,-80.352778,25,26,N",
    ],
)
def test_each_of_these_is_miami(read, text):
    assert place(read(text)) == approx(MIAMI, abs=1e-6)


@pytest.mark.parametrize(
    "cell",
    [
        "33 57 30 S",
        "S 33 57 30",
        "-33 57 30",
        "33 57 30 South",
        "33 57.5 s",
        "-33:57:30",
        "−33:57:30.0",
        "33:57:30S",
        "33°57’30” S",
        "33º 57´ 30´´ S",
        "33˚57‘30“S",
        "33°57'30S",
        "33° 57 30 S",
        "33°57.5 S",
        "33°57,5' S",
        "-33d57m30s",
        "33d 57m 30s S",
        "33 deg 57 min 30 sec S",
        "33 deg 57' 30.00\" S",
        "33-57-30.000S",
        "335730S",
        "3357.5S",
        "S3357,50",
        "S335730.0",
        "33S5730",
        "33S57'30\"",
        "S33度57分30秒",
    ],
)
def test_each_of_these_is_33_57_30_south(read, cell):
    assert read(f"lat\tlon\n{cell}\t18").lat.item() == approx(-33.958333, abs=1e-6)


@pytest.mark.parametrize(
    "text",
    [
        "lat_deg,lat_min,lon_deg,lon_min\n51,30,-0,7.5",
        "lat_deg,lat_min,lon_deg,lon_min\n51,30,−0.0,7.5",
        "lat_deg,lat_min,lon_deg,lon_min\n51,30,0,-7.5",
        "lat_deg,lat_min,lon_deg,lon_min,E/W\n51,30,0,7.5,W",
        "lat,lon\n51:30,-0:07:30",
        "lat,lon\n51 30,-00 07 30",
        "lat,lon\n513000N,0000730W",
        "lat,lon\n5130N,00007.5W",
        "name,Lat,,Long,\nA,51.5,N,0.125,W",
        "lat_deg,lat_min,lon_deg,lon_min,lon_sec\n51,30m,-0,7m,30s",
    ],
)
def test_london_is_west_of_greenwich(read, text):
    assert place(read(text)) == approx([51.5, -0.125])


@pytest.mark.parametrize(
    ("text", "message"),
    [
        ("lat,lon\n33 60 00 S,1", "line 2: lat: minutes and seconds must be under 60"),
        ("lat,lon\n33.5°30',1", "only the last"),
        ("lat,lon\n-33 57 30 S,1", "with a sign or with N or S"),
        ("lat,lon\n33 57 30 E,1", "with N or S"),
        ("lat,lon\n90 00 01 N,1", "lat must be from -90 to 90"),
        ("lat,lon\n12-03-24,1", "expected a number"),
        ("lat,lon\n335730,1", "lat must be"),
        ("lat,lon\n33D57M30S,1", "expected a number"),
        ("lat,lon,look angle\n1,1,10 20", "elevation: expected a number"),
        ("Lat (DMS),Lon (DMS)\n33.5730,18.2530", "may or may not be decimal degrees"),
        ("lat_deg,lat_min,lon_deg,lon_min\n25.5,48,80,21", "only the last"),
        ("lat_deg,lat_min,lon_deg,lon_min\n25,48,80,21\n25,,80,21", "line 3: lat: the minutes are empty"),
        ("lat_deg,lat_min,lon_deg,lon_min\n25,-48,80,21", "sign belongs on the degrees"),
        ("lat_deg,lat_min,lon_deg,lon_min\n25,48,80,61", "lon: minutes and seconds must be under 60"),
        ("lat_deg,lat_sec,lon_deg,lon_sec\n25,48,80,21", "no column holds minutes"),
        ("lat_deg,lat_min,lon_deg,lon_min\n25,NaN,80,21", "expected a number, found 'NaN'"),
        ("lat_min,lon_min\n25,48", "no column with the degrees"),
        ("lat,lat_min,lat_minutes,lon\n25,48,3,80", "two columns could be the minutes"),
        ("lat,lat_deg,lat_min,lon\n12.5,25,48,80", "two columns give it, as 12.5 and as 25.8"),
        ("lat,lat_dir,lon\n-25,N,80", "contradicts"),
        ("lat,lat_dir,lon\n25 N,S,80", "contradicts"),
        ("lat,lon,lon_dir\n25,80,O", "expected the hemisphere E or W, found 'O'"),
        ("lat,lon,lon_dir\n25,280,W", "lon must be"),
        ("lat,N/S,lon\n25,S,80\n26,,80", "line 3: lat: expected the hemisphere"),
        ("lat,lon,side\n25,80,W", "'side' seems to hold hemispheres"),
        ("lat,lon,Orbital position,E/W\n25.5,8.5,30,W", "'E/W' seems to hold hemispheres"),
        ("lat,lat_dir,lon\n25,0,80", "expected the hemisphere N or S, found '0'"),
        ("lat,lon,Direction\n25.5,80.5,W", "'Direction' seems to hold hemispheres"),
        ("lat,lon,Hemisphere\n25,80,SW", "'Hemisphere' seems to hold hemispheres"),
        ("lat,lon,min,sec\n25,80,48,35", "'min' seems to hold the minutes"),
        ("lat,lon,Lat Minutes (old)\n25,80,48", "seems to hold the minutes"),
        ("Latitude,,,Longitude,,,name\n25,48,35,-80,21,10,A", "seem to hold minutes"),
        ("lat,Minuten,lon,Minuten\n25,48,-80,21", "seem to hold minutes"),
        ("lat,lon,lat_part,lon_part\n25,-80,48,21", "seem to hold minutes"),
        ("lat (rad),lon (rad)\n0.5,0.2", r"line 1: 'lat \(rad\)' is in radians"),
        ("Sites\nlat;lon (DDD.MMSS)\n47,5;11,0640", r"line 2: 'lon \(DDD.MMSS\)' packs minutes"),
        ("Lat A,Lon A,Lat B,Lon B\n1,2,3,4", "'Lat A' may be another place's"),
        ("Latitude,,,Longitude,,\n47,54,10,11,6,40", r"found 6. Give every column a heading\.$"),
        ("lat,lon,,\n47,9,11,11", "expected 2 cells, found 4. Put quotes"),
        ("lat,,lon,\n25,48',-80,21'", "Give every column a heading"),
        ("lat,a,lon,b\n25,48',-80,21'", "seem to hold minutes"),
        ("lat,lon\n4754N,1106E", "lon must be .* put blanks between them, as in 47 54 E"),
        ("lat,lon\n4764N,01106E", "must be under 60"),
        ("lat_s,lon\n33,151", "counts south"),
    ],
)
def test_what_cannot_be_trusted_is_refused(read, text, message):
    with pytest.raises(ia.FormatError, match=message):
        read(text)


@pytest.mark.parametrize("column", ["side\n25.5,-80.5,W", "outage lat minutes\n25.5,-80.5,30"])
def test_a_part_that_the_coordinates_do_not_need_is_named(read, column):
    with pytest.warns(ia.DataWarning, match="seems to hold .* and is not used"):
        assert place(read(f"lat,lon,{column}")) == [25.5, -80.5]


@pytest.mark.parametrize("rest", ["hour,minute\n25,80,3,30", "min,max\n25,80,3,30", "sat_lat,sat_lon\n25,80,0,30"])
def test_whole_degrees_beside_other_numbers(read, rest):
    assert place(read(f"lat,lon,{rest}", altitude=False)) == [25, 80]


FORMS = [
    "lat,lon\n0,{sign}{d} {m} {s}",
    "lat,lon\n0,{sign}{d}:{m:02}:{s:02}",
    "lat,lon\n0,{d}°{m}′{s}″ {side}",
    "lat,lon\n0,{d:03}{m:02}{s:02}{side}",
    "lat,lon_deg,lon_min,lon_sec\n0,{sign}{d},{m},{s}",
    "lat,lon_dir,lon_sec,lon_min,lon_deg\n0,{side},{s},{m},{d}",
]


@pytest.mark.parametrize("form", FORMS)
@given(arcseconds=st.integers(-180 * 3600, 180 * 3600) | st.integers(-3600, 3600))
def test_any_longitude_comes_back(read, form, arcseconds):
    minutes, seconds = divmod(abs(arcseconds), 60)
    sign, side = ("-", "W") if arcseconds < 0 else ("", "E")
    text = form.format(d=minutes // 60, m=minutes % 60, s=seconds, sign=sign, side=side)
    assert read(text).lon.item() * 3600 == approx(arcseconds, abs=1e-6)
