#pragma once

#include <calor/io/summary/contents.hpp>
#include <calor/io/summary/look.hpp>

#include <string>

// The ways into this folder. As in network/entry_points.hpp, each is called with <void>.
namespace calor::detail {

CALOR_LAZY
Summary summary_of(const Look& look);

CALOR_LAZY
std::string summary_text(const Summary& summary);

}  // namespace calor::detail
