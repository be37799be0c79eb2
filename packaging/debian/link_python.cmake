# Run by CPack on the staged files: lets the system's Python import refugia.
set(folder ${CPACK_TEMPORARY_DIRECTORY}/usr/lib/python3/dist-packages)
file(MAKE_DIRECTORY ${folder})
file(CREATE_LINK ../../../share/refugia/postprocess/refugia ${folder}/refugia SYMBOLIC)
