#pragma once

// Results as tables and pictures for people, and results and systems as files for other tools.

#include <calor/io/cpp_header.hpp>
#include <calor/io/drawing/system_charts.hpp>
#include <calor/io/field_files.hpp>
#include <calor/io/fmu.hpp>
#include <calor/io/identifiers.hpp>
#include <calor/io/pictures.hpp>
#include <calor/io/probe_history.hpp>
#include <calor/io/response_files.hpp>
#include <calor/io/saved_field.hpp>
#include <calor/io/scripts.hpp>
#include <calor/io/spice.hpp>
#include <calor/io/summary.hpp>
#include <calor/io/table.hpp>
#include <calor/io/thermal_pins.hpp>
#include <calor/io/vtk_series.hpp>
