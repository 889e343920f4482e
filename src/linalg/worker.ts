// The program of a worker thread. The build bundles it into a string, from which the pool starts workers.
import { serve } from '../kernel/node/serve';
import { JOBS } from './jobs';

serve(JOBS);
