# The laws that every engine keeps, over one table of bodies.

calor_add_test_program(calor_law_tests)
calor_optimise_lightly(calor_law_tests)
add_test(NAME laws COMMAND calor_law_tests)
set_tests_properties(laws PROPERTIES LABELS laws COST 1000)
