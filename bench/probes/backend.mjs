// Starts a backend, and prints the settings in force.
import { backendInfo, configure } from 'kronsolve';

configure(JSON.parse(process.argv[2]));
console.log(JSON.stringify({ info: backendInfo() }));
