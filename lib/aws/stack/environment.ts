import { BEHAVIOUR_VARIABLE, DEPLOYMENT_VARIABLE, type Behaviour, type Deployment } from '../contract/deployment.js';

/** Returns the deployment that this Lambda belongs to. */
export function ownDeployment(): Deployment {
  return JSON.parse(process.env[DEPLOYMENT_VARIABLE]!) as Deployment;
}

export function ownBehaviour(): Behaviour {
  return JSON.parse(process.env[BEHAVIOUR_VARIABLE]!) as Behaviour;
}
