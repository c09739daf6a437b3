# The one list of datasets, and an Intake 2 catalogue as it stands.
# docs/architecture.md explains the keys under each entry's metadata.
version: 2
metadata:
  description: ITU-R atmospheric datasets, read by ituatmos
user_parameters: {}
data: {}
aliases:
  era15: era15
  dst-std: dst-std
  esanwet: esanwet
  nwet: nwet
  gradient: gradient
  ducts: ducts
  era15-sample: era15-sample
  dst-std-sample: dst-std-sample
entries:
  era15:
    reader: intake.readers.convert:GenericFunc
    output_instance: xarray:Dataset
    user_parameters: {}
    kwargs: {func: "{func(ituatmos:open_dataset)}", name: era15}
    metadata:
      title: Monthly mean profiles from the ERA15 reanalysis, four times a day
      edition: ITU-R P.835-6 Annex 3
      credit: ECMWF (ERA15 reanalysis); ESA (Martellucci and Blarzino); ITU-R
      terms: &terms Copyright ITU. Not to be redistributed.
      size_mb: 582
      reader: era15
      files: [hght.bin,
              pres_00.bin, pres_06.bin, pres_12.bin, pres_18.bin,
              temp_00.bin, temp_06.bin, temp_12.bin, temp_18.bin,
              vapd_00.bin, vapd_06.bin, vapd_12.bin, vapd_18.bin]
      by_hand: the supplement (zip) of Recommendation P.835-6 from https://www.itu.int/rec/R-REC-P.835
      sources:
        - archive: https://www.itu.int/dms_pubrec/itu-r/rec/p/R-REC-P.835-6-201712-S!!ZIP-E.zip
        - archive: https://www.itu.int/dms_pubrec/itu-r/rec/p/R-REC-P.835-6-201712-I!!ZIP-E.zip

  dst-std:
    reader: intake.readers.convert:GenericFunc
    output_instance: xarray:Dataset
    user_parameters: {}
    kwargs: {func: "{func(ituatmos:open_dataset)}", name: dst-std}
    metadata:
      title: Monthly mean radiosonde profiles, 1980 to 1989, at 00 and 12 UTC
      edition: ITU-R P.835-6 Annex 2
      credit: ITU-R, from the radiosonde stations of WMO members
      terms: *terms
      size_mb: 30
      reader: dst-std
      files: ["*.std", station_list.txt, "*.dat", dst_std_lst.csv]
      by_hand: the DST.STD files from ITU's Radiocommunication Bureau, which gives them on request
      sources:
        - folder: https://raw.githubusercontent.com/lloda/prop-618/d698d6ae47e41f84a67bda9f5051cece1e15d360/data/P835/annex2/
          third_party: GitHub lloda/prop-618

  esanwet:
    reader: intake.readers.convert:GenericFunc
    output_instance: xarray:Dataset
    user_parameters: {}
    kwargs: {func: "{func(ituatmos:open_dataset)}", name: esanwet}
    metadata:
      title: Median wet term of the surface refractivity
      edition: ITU-R P.453-12
      credit: ITU-R, from ECMWF analyses of 1992 and 1993
      terms: *terms
      size_mb: 0.7
      reader: maps
      maps:
        variables: {wet_refractivity: ESANWET.TXT}
        companions: {lat: ESALAT.TXT, lon: ESALON.TXT}
        grid: {lat: [90, -90], lon: [0, 360], shape: [121, 241]}
      by_hand: ESANWET.TXT from ITU's Radiocommunication Bureau, which gives it on request
      sources:
        - &iturpropag
          folder: https://raw.githubusercontent.com/mrazavian/ITURPropagPY/80a1485c551e9a574b4bdd019935ab5d4e636276/iturpropag/data/p453/
          third_party: GitHub mrazavian/ITURPropagPY

  nwet:
    reader: intake.readers.convert:GenericFunc
    output_instance: xarray:Dataset
    user_parameters: {}
    kwargs: {func: "{func(ituatmos:open_dataset)}", name: nwet}
    metadata:
      title: Wet term of the surface refractivity exceeded for a percentage of the year
      edition: ITU-R P.453-14
      credit: ITU-R
      terms: *terms
      size_mb: 16
      reader: maps
      maps:
        variables: {wet_refractivity: NWET_Annual_<percent>.TXT}
        percents: {"01": 0.1, "02": 0.2, "03": 0.3, "05": 0.5, "1": 1, "2": 2, "3": 3, "5": 5, "10": 10,
                   "20": 20, "30": 30, "50": 50, "60": 60, "70": 70, "80": 80, "90": 90, "95": 95, "99": 99}
        companions: {lat: LAT_N.TXT, lon: LON_N.TXT}
        grid: {lat: [-90, 90], lon: [-180, 180], shape: [241, 481]}
      by_hand: the supplement (zip) of Recommendation P.453-14 from https://www.itu.int/rec/R-REC-P.453
      sources:
        - archive: https://www.itu.int/dms_pubrec/itu-r/rec/p/R-REC-P.453-14-201908-I!!ZIP-E.zip
        - archive: https://www.itu.int/dms_pubrec/itu-r/rec/p/R-REC-P.453-14-201908-S!!ZIP-E.zip
        - folder: https://raw.githubusercontent.com/lloda/prop-618/d698d6ae47e41f84a67bda9f5051cece1e15d360/data/P453/P.453_NWET_Maps_Annual/
          third_party: GitHub lloda/prop-618
          without: [LAT_N.TXT, LON_N.TXT]

  gradient:
    reader: intake.readers.convert:GenericFunc
    output_instance: xarray:Dataset
    user_parameters: {}
    kwargs: {func: "{func(ituatmos:open_dataset)}", name: gradient}
    metadata:
      title: Refractivity gradient not exceeded for a percentage of the year, over 1 km and 65 m
      edition: ITU-R P.453-12
      credit: ITU-R
      terms: *terms
      size_mb: 45
      reader: maps
      maps:
        variables: {gradient_1km: DN_<percent>_v1.txt, gradient_65m: DN65m_<percent>_v1.txt}
        percents: {00d10: 0.1, 00d20: 0.2, 00d50: 0.5, 01d00: 1, 02d00: 2, 05d00: 5, 10d00: 10, 20d00: 20,
                   30d00: 30, 40d00: 40, 50d00: 50, 60d00: 60, 70d00: 70, 80d00: 80, 90d00: 90, 95d00: 95,
                   98d00: 98, 99d00: 99, 99d50: 99.5, 99d80: 99.8, 99d90: 99.9}
        companions: {lat: lat0d75.txt, lon: lon0d75.txt}
        grid: {lat: [90, -90], lon: [0, 360], shape: [241, 481]}
      by_hand: the supplement (zip) of Recommendation P.453-12 from https://www.itu.int/rec/R-REC-P.453
      sources: [*iturpropag]

  ducts:
    reader: intake.readers.convert:GenericFunc
    output_instance: xarray:Dataset
    user_parameters: {}
    kwargs: {func: "{func(ituatmos:open_dataset)}", name: ducts}
    metadata:
      title: Statistics of surface and elevated ducts
      edition: ITU-R P.453-12
      credit: ITU-R, from 20 years of radiosonde ascents at 661 sites
      terms: *terms
      size_mb: null
      reader: maps
      maps:
        variables:
          surface_duct_occurrence: S_OCCURRENCE.TXT
          surface_duct_strength: S_STRENGTH.TXT
          surface_duct_thickness: S_THICKNESS.TXT
          elevated_duct_occurrence: E_OCCURRENCE.TXT
          elevated_duct_strength: E_STRENGTH.TXT
          elevated_duct_thickness: E_THICKNESS.TXT
          elevated_duct_base: E_BASE.TXT
          elevated_duct_max_m_height: E_MAX_M.TXT
        in_metres: [surface_duct_thickness, elevated_duct_thickness, elevated_duct_base,
                    elevated_duct_max_m_height]
        grid: {lat: [90, -90], lon: [0, 360]}
      by_hand: the eight duct maps from ITU's Radiocommunication Bureau, which gives them on request
      sources: []

  era15-sample:
    reader: intake.readers.convert:GenericFunc
    output_instance: xarray:Dataset
    user_parameters: {}
    kwargs: {func: "{func(ituatmos:open_dataset)}", name: era15-sample}
    metadata:
      title: One ERA15 profile (45° N, 9° E, July, 12 UTC)
      edition: ITU-R P.835-6 Annex 3
      credit: ITU-R P.835-6, Table 4
      terms: &printed Figures printed in the Recommendation.
      size_mb: 0.001
      reader: era15-table
      files: [table4.txt]
      shipped: true

  dst-std-sample:
    reader: intake.readers.convert:GenericFunc
    output_instance: xarray:Dataset
    user_parameters: {}
    kwargs: {func: "{func(ituatmos:open_dataset)}", name: dst-std-sample}
    metadata:
      title: One radiosonde profile (Essen, January, 00 UTC)
      edition: ITU-R P.835-6 Annex 2
      credit: ITU-R P.835-6, Tables 2 and 3
      terms: *printed
      size_mb: 0.001
      reader: dst-std
      files: [10410.dat, dst_std_lst.csv]
      attributes: {station_reach: 500}
      shipped: true
