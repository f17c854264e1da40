#pragma once

// Describing a body. Needs neither Eigen nor xtensor.

#include <calor/core.hpp>
#include <calor/model/conduction.hpp>
#include <calor/model/couplings.hpp>
#include <calor/model/initial_value.hpp>
#include <calor/model/layered_bar.hpp>
#include <calor/model/part_probes.hpp>
#include <calor/model/plants.hpp>
#include <calor/model/probes.hpp>
#include <calor/model/standard_boundaries.hpp>
#include <calor/model/thermal_model.hpp>
#include <calor/model/with_cells.hpp>
