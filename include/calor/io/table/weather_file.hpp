#pragma once

#include <calor/io/table/written_column.hpp>

#include <algorithm>
#include <array>
#include <cstddef>
#include <optional>
#include <string_view>

// EnergyPlus weather files (EPW), whose columns have no headings. The fields are those of the "EPW
// Data Dictionary" in the Auxiliary Programs manual of EnergyPlus.
namespace calor::detail {

struct WeatherField {
  std::string_view name;
  std::string_view unit = {};
  double missing = 0;  // this value and those above it are gaps; 0 if there is no such code
};

inline constexpr std::array<WeatherField, 35> weather_fields{
    {{"Year"},
     {"Month"},
     {"Day"},
     {"Hour"},
     {"Minute"},
     {"Data Source and Uncertainty Flags"},
     {"Dry Bulb Temperature", "C", 99.9},
     {"Dew Point Temperature", "C", 99.9},
     {"Relative Humidity", "%", 999},
     {"Atmospheric Station Pressure", "Pa", 999999},
     {"Extraterrestrial Horizontal Radiation", "Wh/m2", 9999},
     {"Extraterrestrial Direct Normal Radiation", "Wh/m2", 9999},
     {"Horizontal Infrared Radiation Intensity", "Wh/m2", 9999},
     {"Global Horizontal Radiation", "Wh/m2", 9999},
     {"Direct Normal Radiation", "Wh/m2", 9999},
     {"Diffuse Horizontal Radiation", "Wh/m2", 9999},
     {"Global Horizontal Illuminance", "lux", 999900},
     {"Direct Normal Illuminance", "lux", 999900},
     {"Diffuse Horizontal Illuminance", "lux", 999900},
     {"Zenith Luminance", "Cd/m2", 9999},
     {"Wind Direction", "degrees", 999},
     {"Wind Speed", "m/s", 999},
     {"Total Sky Cover", "", 99},
     {"Opaque Sky Cover", "", 99},
     {"Visibility", "km", 9999},
     {"Ceiling Height", "m", 99999},
     {"Present Weather Observation"},
     {"Present Weather Codes"},
     {"Precipitable Water", "mm", 999},
     {"Aerosol Optical Depth", "thousandths", 0.999},
     {"Snow Depth", "cm", 999},
     {"Days Since Last Snowfall", "", 99},
     {"Albedo", "", 999},
     {"Liquid Precipitation Depth", "mm", 999},
     {"Liquid Precipitation Quantity", "hr", 99}}};

/// The line of the first row, if the text is such a file. Its header has eight lines.
inline std::optional<std::size_t> first_weather_line(std::string_view text, const char* file) {
  if (!text.starts_with("LOCATION,")) return {};
  RecordReader reader{text, ',', file};
  for (Record record; reader.read(record) && record.line <= 16;) {
    if (record.field(0) == "DATA PERIODS") return record.line + 1;
  }
  return {};
}

/// Names the columns, and turns the codes for missing values into gaps.
inline void describe_weather(TableContents& table) {
  for (std::size_t i = 0; i < std::min(table.columns.size(), weather_fields.size()); ++i) {
    const WeatherField& field = weather_fields[i];
    table.names[i] = field.name;
    table.units[i] = field.unit;
    if (field.missing == 0) continue;
    for (double& value : table.columns[i].values) {
      if (is_finite(value) && value >= field.missing) value = table_gap;
    }
  }
  add_note(
      table,
      "this is an EnergyPlus weather file: its columns have that format's names, its codes for "
      "missing values are gaps, and its years are ignored, as each month may be of another");
}

}  // namespace calor::detail
