# Estimators, several hidden inputs, and networks from measured impedances; and the tests of ../fit.

file(GLOB of_fits CONFIGURE_DEPENDS ../fit/*.cpp)
calor_add_test_program(calor_estimation_tests ${of_fits})
calor_optimise_lightly(calor_estimation_tests)
set_source_files_properties(${of_fits} PROPERTIES UNITY_GROUP fits)
add_test(NAME estimation COMMAND calor_estimation_tests)
set_tests_properties(estimation PROPERTIES LABELS estimation)
