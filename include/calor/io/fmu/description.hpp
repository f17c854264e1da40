#pragma once

#include <calor/io/departures.hpp>
#include <calor/io/names.hpp>
#include <calor/io/text.hpp>
#include <calor/systems/plain/structures.hpp>

#include <algorithm>
#include <array>
#include <cstddef>
#include <string>
#include <string_view>
#include <utility>
#include <vector>

// An FMU's modelDescription.xml. Its Real variables are the inputs, the outputs, the states and
// their derivatives, with value references from 0. Then come the Booleans `start_settled` and
// `start_at_zero`.
namespace calor::detail {

/// What an FMU's first state is made from.
struct FmuStart {
  std::vector<bool> is_temperature;  // by input
  std::vector<double> inputs;        // until the importer sets them
  Matrix settled;                    // the steady state for each unit input
  bool can_settle = false;           // if not, that holds only for the temperatures
};

inline std::string xml_attribute(const char* key, std::string_view value) {
  std::string text;
  append(text, " ", key, "=", xml_quoted(value, "\"&<>"));
  return text;
}

inline std::string fmu_units(const Names& names) {
  constexpr std::array<std::pair<std::string_view, const char*>, 6> known{
      {{"K", R"(K="1")"},
       {"degC", R"(K="1" offset="273.15")"},
       {"W", R"(kg="1" m="2" s="-3")"},
       {"W/m", R"(kg="1" m="1" s="-3")"},
       {"W/m2", R"(kg="1" s="-3")"},
       {"W/m3", R"(kg="1" m="-1" s="-3")"}}};
  std::vector<std::string> seen{""};
  std::string text;
  for (const std::vector<std::string>* units : {&names.input_units, &names.output_units}) {
    for (const std::string& unit : *units) {
      if (std::count(seen.begin(), seen.end(), unit) > 0) continue;
      seen.push_back(unit);
      append(text, "    <Unit", xml_attribute("name", unit), ">");
      for (const auto& [name, base] : known) {
        if (name == unit) append(text, "<BaseUnit ", base, "/>");
      }
      text += "</Unit>\n";
    }
  }
  return text.empty() ? text : "  <UnitDefinitions>\n" + text + "  </UnitDefinitions>\n";
}

inline std::string fmu_variables(const Names& names, const Legend& legend, const FmuStart& start) {
  const std::size_t states = to_size(start.settled.rows());
  std::string text = "  <ModelVariables>\n";
  std::vector<std::string> taken;
  const auto add = [&](const std::string& name, std::size_t reference, const std::string& role,
                       const std::string& type) {
    if (name.empty() || std::count(taken.begin(), taken.end(), name) > 0)
      fail("each variable of an FMU needs a name of its own, but \"", name.c_str(),
           "\" is empty or taken");
    taken.push_back(name);
    append(text, "    <ScalarVariable", xml_attribute("name", name), " valueReference=\"",
           reference, "\" ", role, "><", type, "/></ScalarVariable>\n");
  };
  const auto add_channel = [&](bool is_input, std::size_t i) {
    std::string role = is_input ? R"(causality="input")" : R"(causality="output")";
    std::string type = "Real";
    const std::string& unit = (is_input ? names.input_units : names.output_units)[i];
    if (!unit.empty()) type += xml_attribute("unit", unit);
    if (legend.is_linearised) {
      append(role, R"( description="Departure from )",
             (is_input ? legend.inputs() : legend.outputs())[i].value, "\"");
      type += R"( relativeQuantity="true")";
    }
    if (is_input) append(type, R"( start=")", start.inputs[i], "\"");
    add((is_input ? names.inputs : names.outputs)[i], taken.size(), role, type);
  };
  for (std::size_t i = 0; i < names.inputs.size(); ++i) add_channel(true, i);
  for (std::size_t i = 0; i < names.outputs.size(); ++i) add_channel(false, i);
  const std::size_t first_state = taken.size();
  for (std::size_t i = 1; i <= states; ++i)
    add("x" + std::to_string(i), taken.size(), R"(initial="calculated")", "Real");
  for (std::size_t i = 1; i <= states; ++i)
    add("der(x" + std::to_string(i) + ")", taken.size(), R"(initial="calculated")",
        "Real" + xml_attribute("derivative", std::to_string(first_state + i)));
  const auto add_switch = [&](const char* name, std::size_t reference, const char* meaning) {
    add(name, reference,
        R"(causality="parameter" variability="fixed")" + xml_attribute("description", meaning),
        R"(Boolean start="false")");
  };
  add_switch("start_settled", 0, "Start as if all the first inputs had always been applied");
  add_switch("start_at_zero", 1, "Start from 0, and not at rest with the first temperatures");
  return text + "  </ModelVariables>\n";
}

/// An output lists the inputs that reach it at once, so that a tool sees no false algebraic loop.
inline std::string fmu_structure(const Matrices& system) {
  const std::size_t inputs = to_size(system.d.cols());
  const std::size_t first_state = inputs + to_size(system.d.rows());
  const std::size_t states = to_size(system.a.rows());
  std::string text = "  <ModelStructure>\n    <Outputs>\n";
  for (std::size_t output = 0; output < to_size(system.d.rows()); ++output) {
    std::string list;
    for (std::size_t input = 0; input < inputs; ++input) {
      if (system.d(to_index(output), to_index(input)) != 0) append(list, " ", input + 1);
    }
    for (std::size_t state = 1; state <= states; ++state) append(list, " ", first_state + state);
    append(text, "      <Unknown index=\"", inputs + output + 1, "\" dependencies=\"",
           list.erase(0, 1), "\"/>\n");
  }
  text += "    </Outputs>\n";
  const auto add_list = [&](const char* tag, std::size_t first) {
    if (first == first_state + 2 * states) return;
    append(text, "    <", tag, ">\n");
    for (std::size_t i = first; i < first_state + 2 * states; ++i)
      append(text, "      <Unknown index=\"", i + 1, "\"/>\n");
    append(text, "    </", tag, ">\n");
  };
  add_list("Derivatives", first_state + states);
  add_list("InitialUnknowns", inputs);
  return text + "  </ModelStructure>\n";
}

inline std::string fmu_description(const Matrices& system, const Names& names, const Legend& legend,
                                   const FmuStart& start, const std::string& guid) {
  std::string text;
  append(text,
         "<?xml version=\"1.0\" encoding=\"UTF-8\"?>\n<fmiModelDescription fmiVersion=\"2.0\"",
         xml_attribute("modelName", names.system), xml_attribute("guid", guid),
         legend.is_linearised ? xml_attribute("description", departures_notice) : "",
         " generationTool=\"calor\" variableNamingConvention=\"flat\""
         " numberOfEventIndicators=\"0\">\n");
  for (const auto& [kind, own] : {std::pair{"ModelExchange", "completedIntegratorStepNotNeeded"},
                                  {"CoSimulation", "canHandleVariableCommunicationStepSize"}}) {
    append(text, "  <", kind, xml_attribute("modelIdentifier", names.system), " ", own,
           "=\"true\" canGetAndSetFMUstate=\"true\" canSerializeFMUstate=\"true\">\n"
           "    <SourceFiles><File name=\"",
           names.system, ".c\"/></SourceFiles>\n  </", kind, ">\n");
  }
  return text + fmu_units(names) + fmu_variables(names, legend, start) + fmu_structure(system) +
         "</fmiModelDescription>\n";
}

}  // namespace calor::detail
