# The test of galerkit_add_order_test(): runs a study, and checks the last observed order of one error.
execute_process(COMMAND ${RUNNER} study ${FILE} --vary "${VARY}" --plugin-path ${PLUGINS} --output ${OUTPUT} --overwrite
                COMMAND_ERROR_IS_FATAL ANY)
file(READ ${OUTPUT}/summary.json summary)
string(JSON order GET "${summary}" results rate.${ERROR})
if(NOT order GREATER_EQUAL LEAST)
  message(FATAL_ERROR "${ERROR} converges with order ${order}, which is below ${LEAST}")
endif()
