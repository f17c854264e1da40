// Linked beside a program, this makes an error of any definition in a header that is not inline.

#include <calor/calor.hpp>
