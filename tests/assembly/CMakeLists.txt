# Assemblies: their shapes, meshes and couplings.

calor_add_test_program(calor_assembly_tests)
calor_optimise_lightly(calor_assembly_tests)
add_test(NAME assembly COMMAND calor_assembly_tests)
set_tests_properties(assembly PROPERTIES LABELS assembly)
