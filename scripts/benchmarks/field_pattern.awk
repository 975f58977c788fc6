# extra: access.log
BEGIN { FPAT = "[^ \"[]+|\"[^\"]*\"|\\[[^]]*\\]" }
{ agents[$9]++ }
END { for (agent in agents) print agent, agents[agent] }
